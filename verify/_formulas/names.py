"""How names are spelled: a stem, subscripts and a family, joined by underscores as in lam_n_even."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from .tree import FUNCTIONS

FAMILIES = {"c": "even", "s": "odd"}
CONSTANTS = frozenset({"pi", "e"})
EIGENVALUES = frozenset(f"lam{index}{family}" for index in ("", "_n", "_m") for family in ("", "_even", "_odd"))
SYMBOLS = CONSTANTS | EIGENVALUES | {"n", "m", "x", "t"}

RECIPROCALS = {"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh"}
FUNCTION_NAMES = frozenset({*FUNCTIONS, *RECIPROCALS, "ln"})

GREEK = frozenset(
    {"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi"}
    | {"pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "varepsilon", "vartheta", "varphi", "ell"}
    | {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}
)
LETTER_COMMANDS = GREEK | {"hbar"}  # the names that LaTeX writes with a backslash

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lam mu nu xi pi rho sigma tau upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_LETTERS = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψω", _SMALL.split())),
    **dict(zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITAL.split())),
    # Other shapes of the same letters, and the signs for micro and ohm, which keyboards give in their place.
    **{"ϵ": "epsilon", "ϑ": "theta", "ϰ": "kappa", "ϱ": "rho", "ϕ": "phi", "\u00b5": "mu", "\u2126": "Omega"},
    **{"ℓ": "ell", "ħ": "hbar", "ℏ": "hbar"},
}
_STEMS = {"lambda": "lam", **_LETTERS}
_EXCHANGED = {"n": "m", "m": "n", "nm": "mn", "mn": "nm"}
_SUBSCRIPT_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_AS_SUBSCRIPT_DIGITS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")

SPECIAL_LETTER = f"[{''.join(_LETTERS)}]"
NAME = rf"(?:[A-Za-z][A-Za-z0-9]*|{SPECIAL_LETTER})[₀-₉]*(?:_[A-Za-z0-9]+|_{SPECIAL_LETTER}+)*"


def canonical(name: str) -> str:
    """The one spelling of a name that trees have: μ is mu, and V₀ is V_0."""
    name = re.sub("[₀-₉]+", lambda digits: f"_{digits[0].translate(_SUBSCRIPT_DIGITS)}", name)
    stem, *subscripts = name.split("_")
    return "_".join([_STEMS.get(stem, stem), *(_LETTERS.get(part, part) for part in subscripts)])


def spellings(name: str) -> list[str]:
    """The ways to write a canonical name: lam_n is also lambda_n and λ_n, u_1 is u₁, and u_theta is u_θ."""
    stem, underscore, subscript = name.partition("_")
    stems = [stem, *(other for other, meant in _STEMS.items() if meant == stem)]
    endings = [underscore + subscript, *(f"_{letter}" for letter, meant in _LETTERS.items() if meant == subscript)]
    if subscript.isdigit():
        endings.append(subscript.translate(_AS_SUBSCRIPT_DIGITS))
    return [first + ending for first in stems for ending in endings]


def split(name: str) -> tuple[str, list[str], str]:
    """The stem, the subscripts and the family, which may be empty."""
    stem, *subscripts = name.split("_")
    family = subscripts.pop() if subscripts and subscripts[-1] in FAMILIES.values() else ""
    return stem, subscripts, family


def exchange(name: str) -> str:
    """The name with the indices n and m exchanged."""
    if name in ("n", "m"):
        return _EXCHANGED[name]
    stem, *rest = name.split("_")
    return "_".join([stem, *(_EXCHANGED.get(part, part) for part in rest)])


@dataclass(frozen=True)
class Notation:
    """An author's names for the eigenvalue and the two indices. Trees always have lam, n and m."""

    eigenvalue: str = "lam"
    indices: tuple[str, str] = ("n", "m")

    @cached_property
    def _pairs(self) -> list[tuple[str, str]]:
        """Each pair is the author's name and ours."""
        i, j = self.indices
        renamed = {self.eigenvalue: "lam", i: "n", j: "m", i + j: "nm", j + i: "mn"}
        # If the author's eigenvalue is k, then a lam of theirs means something else, and we call it lam0.
        displaced = {name: f"{name}0" for name in renamed.values() if name not in renamed}
        return [*renamed.items(), *displaced.items()]

    def ours(self, name: str) -> str:
        return _renamed(name, dict(self._pairs))

    def theirs(self, name: str) -> str:
        return _renamed(name, {ours: theirs for theirs, ours in self._pairs})


STANDARD = Notation()


def _renamed(name: str, parts: dict[str, str]) -> str:
    return "_".join(parts.get(part, part) for part in name.split("_"))
