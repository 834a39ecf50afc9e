"""What the names in a header say: a parameter, a real or imaginary part, or the number of a mode."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..._io.cells import is_number

# The words for a real and an imaginary part that go together, before or after a common stem.
_PART_WORDS = [
    *((real, imag) for real in ("re", "real") for imag in ("im", "imag", "imaginary", "img")),
    ("r", "i"),
]
_IMAGINARY_WORDS = ("im", "imag", "imaginary")
_UNIT = re.compile(r"\s+\(.*\)$|\s*\((?:rad|-)\)$")
_NUMBERED = re.compile(r"(\D*?)([0-9]{1,5})(\D*)")
_SUPERSCRIPTS = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4"})


def plain(name: str) -> str:
    r"""A name without its typography, so that `$\zeta_{1}$` and ζ₁ are both zeta1."""
    name = unicodedata.normalize("NFKC", name.translate(_SUPERSCRIPTS))
    name = re.sub(r"\\(?:mathrm|text|operatorname|rm)\b|[$\\{}_]", "", name)
    return "".join(map(_spelled, name)).strip()


def _spelled(letter: str) -> str:
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if not greek:
        return letter
    word = greek[2].lower().replace("lamda", "lambda")
    return word if greek[1] == "SMALL" else word.capitalize()


@lru_cache(maxsize=4096)
def _letters(name: str) -> str:
    return re.sub(r"\W|parts?", "", plain(name).lower())


def parameter_named(name: str, parameters: Iterable[str]) -> str | None:
    """The parameter that a column bears the name of, perhaps with a unit or a definition: `Bi = hL/k`."""
    head, _, definition = plain(name).partition("=")
    if is_number(definition):
        return None
    head = _UNIT.sub("", head.strip())
    exact = [parameter for parameter in parameters if plain(parameter) == head]
    # A single letter in another case is another quantity.
    alike = [parameter for parameter in parameters if len(head) > 1 and plain(parameter).lower() == head.lower()]
    found = exact or alike
    return found[0] if len(found) == 1 else None


def assignment(name: str, parameters: Iterable[str]) -> tuple[str, str] | None:
    """The parameter and the text of its value, for a column such as `Bi = 0.1`."""
    head, _, value = plain(name).partition("=")
    parameter = parameter_named(head, parameters)
    if parameter and all(is_number(part) for part in value.split("/")):
        return parameter, value.strip()
    return None


def complex_pairs(names: Sequence[str]) -> dict[int, int]:
    """For each column of real parts, the column of its imaginary parts: re and im, Re(λ) and Im(λ), c_r and c_i."""
    return _complex_pairs(tuple(names))


@lru_cache(maxsize=16)
def _complex_pairs(names: tuple[str, ...]) -> dict[int, int]:
    positions = {_letters(name): position for position, name in enumerate(names)}
    pairs: dict[int, int] = {}
    # Re may be a Reynolds number. It is a part only of what no other column claims, and only beside Im.
    for position in sorted(range(len(names)), key=lambda position: plain(names[position]) == "Re"):
        partners = [positions[name] for name in _imaginary_partners(_letters(names[position])) if name in positions]
        free = [partner for partner in partners if partner not in pairs.values()]
        if plain(names[position]) == "Re":
            free = [partner for partner in free if abs(partner - position) == 1 and "value" not in positions]
        if free:
            pairs[position] = free[0]
    return pairs


def _imaginary_partners(name: str) -> list[str]:
    if name == "r":  # beside it, i counts the rows
        return []
    stem = name.rstrip("0123456789")
    number = name.removeprefix(stem)
    before = [imag + name.removeprefix(real) for real, imag in _PART_WORDS if name.startswith(real)]
    after = [stem.removesuffix(real) + imag + number for real, imag in _PART_WORDS if stem.endswith(real)]
    return before + after


def is_imaginary(name: str) -> bool:
    """Whether a name says by itself that it is an imaginary part: imag, Im(λ) or lambda_im."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)
    return any(word.lower() in _IMAGINARY_WORDS for word in words)


def imaginary_parts_of(whole: str, names: Sequence[str]) -> list[int]:
    """The positions of the names that are `imag` or the like, alone or together with the name `whole`."""
    stem = _letters(whole)
    forms = {form for word in _IMAGINARY_WORDS for form in (word, word + stem, stem + word)}
    return [position for position, name in enumerate(names) if _letters(name) in forms]


def numbered(name: str) -> tuple[tuple[str, str], int] | None:
    """The text around the number in a name such as ζ₂ or β_2L, and that number. An exponent is none."""
    match = _NUMBERED.fullmatch(re.sub(r"(\^|\*\*)[0-9]", "^", plain(name)))
    if not match:
        return None
    after = re.sub("^(st|nd|rd|th)", "", match[3])
    return (match[1], after), int(match[2])


def fitted(cells: list[str], width: int) -> list[str]:
    """A header that spaces have cut into too many cells, with names such as `Re λ` and `ζ1 (rad)` put together."""
    if len(cells) <= width:
        return cells
    for join_parts in (False, True):
        names = cells[:1]
        for cell in cells[1:]:
            after_part = join_parts and names[-1].lower() in ("re", "real", *_IMAGINARY_WORDS)
            if after_part or names[-1].endswith("=") or cell.lower() in ("part", "=") or cell.startswith("("):
                names[-1] += f" {cell}"
            else:
                names.append(cell)
        if len(names) == width:
            return names
    return cells
