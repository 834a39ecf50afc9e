"""The names in a piece of LaTeX, with their scripts taken apart."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from .._formulas.names import FUNCTION_NAMES, GREEK

_INNER = r"\{(?:[^{}\\]|\\.)*\}"
GROUP = rf"\{{(?:[^{{}}\\]|\\.|\{{(?:[^{{}}\\]|\\.|{_INNER})*\}})*\}}"
ARGUMENT = rf"(?:{GROUP}|\\(?:math|text)[a-z]*\s*{GROUP}|\\[A-Za-z]+|[^\s{{}}\\])"
_STYLE = r"\\(?:math[a-z]+|text[a-z]*|operatorname|(?:wide)?(?:hat|tilde)|bar|overline|bm|boldsymbol)(?![A-Za-z])"
_FUNCTION = "|".join(sorted(FUNCTION_NAMES, reverse=True))
# Other commands and functions match too, with no stem, so that their letters are passed over.
NAME = re.compile(
    rf"(?:{_STYLE}\s*\{{)?(?<![A-Za-z])(?:{_FUNCTION})(?![A-Za-z])"
    rf"|(?P<stem>{_STYLE}\s*{ARGUMENT}|\\(?:{'|'.join(GREEK)})(?![A-Za-z])|[A-Za-z])"
    rf"(?P<scripts>(?:\s*(?:[_^]\s*{ARGUMENT}|'))*)|\\[A-Za-z]+"
)
_SCRIPT = re.compile(rf"([_^])\s*({ARGUMENT})")
_UPRIGHT = re.compile(r"\\(?:math(?:rm|it)|text[a-z]*|operatorname|rm)(?![A-Za-z])")
_LAYOUT = re.compile(r"\\(?:left|right|[bB]igg?[lr]?|limits|displaystyle)(?![A-Za-z])|\\[,;:! ]")
# A trigonometric, a hyperbolic or a Bessel function, which relations and modes are made of.
WAVES = re.compile(r"(?:sin|cos|tan|cot)h?(?![a-z])|(?<![A-Za-z])J_\{?[0-9]\}?(?=\s*(?:\\left)?\()")


class Skip(Exception):
    """The reason why something is not judged."""


@dataclass(frozen=True)
class Name:
    stem: str
    below: tuple[str, ...]
    above: str  # as written
    primes: int

    @property
    def mark(self) -> str:
        """The superscript as a label, such as c or 2."""
        return re.sub(r"\\[{}]|[\s{}()\[\]]", "", _UPRIGHT.sub("", self.above))


def name_of(found: re.Match[str]) -> Name:
    stem = re.sub(r"[\s{}]", "", _UPRIGHT.sub("", found["stem"]))
    scripts = dict(_SCRIPT.findall(found["scripts"]))
    below = re.findall(r"even|odd|\\[A-Za-z]+|[^\s{},\\]", _UPRIGHT.sub("", scripts.get("_", "")))
    above = scripts.get("^", "")
    primes = found["scripts"].count("'") + above.count(r"\prime")
    return Name(stem, tuple(below), "" if r"\prime" in above else above, primes)


@lru_cache(maxsize=4096)
def names(text: str) -> list[Name]:
    return [name_of(found) for found in NAME.finditer(text) if found["stem"]]


def bare(text: str) -> str:
    """Without spacing and the sizes of brackets."""
    return re.sub(
        r"\\(?:mathrm|text|operatorname)\s*\{\s*d\s*\}|\\mathrm\s+d|\{\\rm d\}|\\partial", " d", _LAYOUT.sub(" ", text)
    ).strip()


def call(text: str) -> tuple[Name, tuple[str, ...]] | None:
    """The name and the arguments, if the text is no more than that."""
    found = NAME.match(text := bare(text))
    rest = found and found["stem"] and re.fullmatch(r"\s*(?:\(([^()]+)\))?", text[found.end() :])
    if not found or not rest:
        return None
    return name_of(found), tuple(part.strip() for part in rest[1].split(",")) if rest[1] else ()


def is_letter(text: str) -> bool:
    return bool(re.fullmatch(r"[a-z]|\\(?:ell|nu)", text))
