"""The names of the special functions in print, MATLAB, Mathematica, SciPy, C and Fortran.

None of them is reserved: a call has this meaning only where the name has no other.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from ..tree import BESSEL, SPECIAL
from .source import Refusal, Written

# In lower case. jn and yn are missing, as SymPy has them for the spherical functions.
_SPELLINGS = {
    **{name: name for name in SPECIAL},
    **{f"{name[-1]}v": name for name in BESSEL},
    **{f"bessel_{name[-1]}": name for name in BESSEL},
    **{"kn": "besselk", "bessel_jn": "besselj", "bessel_yn": "bessely", "tgamma": "gamma"},
    **{"ai": "airyai", "bi": "airybi", "airy_ai": "airyai", "airy_bi": "airybi", "airy": "airyai"},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh"},
}
# J0, J_2, SciPy's j0 and Fortran's bessel_j0. A small j_0 is a spherical function in print.
_WITH_ORDER = re.compile(r"([JYIK])_?([0-9]{1,3})|(?:bessel_|BESSEL_)?([jyikJY])([01])")
_MATLAB_AIRY = ("airyai", "airyaiprime", "airybi", "airybiprime")  # airy(k, z)


def is_special(name: str) -> bool:
    return name.lower() in _SPELLINGS or bool(_WITH_ORDER.fullmatch(name))


def special_call(name: str, arguments: Sequence[Written], at: int) -> Written:
    """The call of a function whose name `is_special`."""
    if found := _WITH_ORDER.fullmatch(name):
        letter, order = filter(None, found.groups())
        _check_count(name, arguments, 1, at)
        return bessel(letter, Written("number", value=Fraction(order), at=at), arguments[0], at)
    if name.lower() == "airy" and len(arguments) == 2:
        kind, z = arguments
        if kind.op != "number" or kind.value not in range(len(_MATLAB_AIRY)):
            raise Refusal("the first argument of airy must be 0, 1, 2 or 3", at)
        return Written(_MATLAB_AIRY[int(kind.value)], (z,), at=at)
    function = _SPELLINGS[name.lower()]
    _check_count(name, arguments, 2 if function in BESSEL else 1, at)
    return Written(function, tuple(arguments), at=at)


def bessel(letter: str, order: Written, argument: Written, at: int) -> Written:
    return Written(f"bessel{letter.lower()}", (order, argument), at=at)


def _check_count(name: str, arguments: Sequence[Written], count: int, at: int) -> None:
    if len(arguments) != count:
        raise Refusal(f"{name} takes {'one argument' if count == 1 else 'an order and an argument'}", at)
