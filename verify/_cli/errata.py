"""`python -m verify._cli.errata > docs/errata.md` regenerates that page."""

from .._library.checking import audit
from .._paper.errata import errata

if __name__ == "__main__":
    print(errata(audit().checks), end="")
