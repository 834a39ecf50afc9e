"""What the paper prints, as claims."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from .._audit.claims.claim import Claim
from .._audit.claims.reading import load_claims

PATH = Path(__file__).with_name("claims.toml")


@cache
def paper_claims() -> list[Claim]:
    return load_claims(PATH)[1]
