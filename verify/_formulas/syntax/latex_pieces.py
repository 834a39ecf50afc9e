r"""Parts of a LaTeX formula that stand side by side, and where the argument of a function ends among them.

In \cos \lambda x \sin x, nothing marks the end of an argument, and readers go by custom: constants come first, then
the eigenvalue, then a length, then the variable. A formula that departs from this order is refused, not guessed at.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lark import Token

from ..names import EIGENVALUES
from ..tree import symbols
from . import parsing
from .parsing import operation, start
from .source import Refusal, Written

# The places of the factors in an argument without brackets, as in \sin 2 n \pi x or \cos \beta L.
_CONSTANT, _EIGENVALUE, FURTHER, _VARIABLE = range(4)
CUSTOMARY_ORDER = {
    **dict.fromkeys(("pi", "n", "m"), _CONSTANT),
    **dict.fromkeys(EIGENVALUES, _EIGENVALUE),
    **dict.fromkeys(("x", "t"), _VARIABLE),
}


@dataclass(frozen=True)
class Piece:
    """A part of a formula, with how it looks on the page.

    Its `kind` is number, name, fraction, root, bracket, bars, call, power, product, signed or sum. A function is of
    the kind "function" before it has its argument, and then "applied", or "open" if nothing marks the argument's end.
    """

    kind: str
    base: Written
    exponent: Written | None = None
    braced: bool = False
    long: bool = False  # a number of several characters
    more: tuple[Written, ...] = ()  # what follows commas in a bracket
    order: Token | None = None  # the subscript of a letter that is a Bessel function if a bracket follows

    @property
    def node(self) -> Written:
        if self.more:
            raise Refusal("a comma can only separate the arguments of a defined function", self.more[0].at)
        return self.base if self.exponent is None else operation("pow", self.base, self.exponent)

    def refuse(self, reason: str) -> Refusal:
        return Refusal(reason, self.base.at)


def is_whole_number(node: Written) -> bool:
    return node.op == "number" and node.value.denominator == 1


def operand(piece: Piece) -> Written:
    """The piece as a term of a sum or a factor of a product."""
    if piece.braced and piece.kind in ("sum", "signed"):
        raise piece.refuse("ambiguous: braces are not printed, so they do not group a sum or a sign; use brackets")
    return piece.node


def check_operator(left: Piece, operator: Token, right: Sequence[Piece]) -> None:
    r"""Refuse a/bc, and a \cdot or / of which it is unclear whether it lies within an argument, as in \sin x/2."""
    dividing = operator.type == "OVER"
    if dividing and (len(right) > 1 or right[0].kind == "product"):
        raise Refusal(r"ambiguous product after /; use brackets or \frac", start(operator))
    ends_argument = ("applied", "open") if dividing else ("applied", "open", "bracket")
    if left.kind == "open" and right[0].kind not in ends_argument:
        raise Refusal("ambiguous end of a function's argument; put the argument in brackets", start(operator))


def with_arguments(pieces: Sequence[Piece], order: Mapping[str, int]) -> list[Piece]:
    """The factors of a product, once each function has taken its argument. `order` has the place of each name."""
    rest = deque(pieces)
    factors = []
    while rest:
        piece = rest.popleft()
        factors.append(_applied(piece, rest, order) if piece.kind == "function" else piece)
    return factors


def _applied(function: Piece, rest: deque[Piece], order: Mapping[str, int]) -> Piece:
    """Give a function its argument from the front of `rest`."""
    name = function.base.name
    power = function.exponent
    if power is not None and not is_whole_number(power):  # \sin^{-1} may be the inverse
        raise Refusal(rf"ambiguous exponent on \{name}; write (\{name} x)^{{...}} for a power", power.at)
    if not rest or rest[0].kind == "function":
        raise function.refuse(rf"\{name} needs an argument; put it in brackets")
    first = rest.popleft()
    taken = [first]
    enclosed = first.braced or first.kind in ("bracket", "bars")
    if enclosed:
        _check_enclosed(name, first, rest[0] if rest else None)
    else:
        while rest and rest[0].kind != "function":
            if not _continues(taken[-1], rest[0], order):
                raise rest[0].refuse(rf"ambiguous end of the argument of \{name}; put the argument in brackets")
            taken.append(rest.popleft())
    is_lone_sign = len(taken) == 1 and first.kind == "signed"  # \exp{-x} is clear, though {-x} is no factor
    argument = first.node if is_lone_sign else operation("mul", *map(operand, taken))
    return Piece("applied" if enclosed else "open", parsing.function(name, argument, function.base.at), power)


def _check_enclosed(name: str, argument: Piece, after: Piece | None) -> None:
    """Refuse an argument in brackets or braces if a power on it, or the piece after it, may belong to it."""
    if argument.exponent is not None:
        raise argument.refuse(rf"ambiguous power; write \{name}^2(x) or \{name}(x^2)")
    if after is None or after.kind in ("function", "bracket"):
        return
    if argument.kind not in ("bracket", "bars"):
        raise after.refuse(rf"ambiguous end of the argument of \{name}, as braces are not printed; use brackets")
    # \cos(m + 1/6)\pi is a common way to write the cosine of the whole product.
    if argument.base.op in ("add", "div") and after.kind == "name" and after.base.name != "e":
        raise after.refuse(rf"ambiguous end of the argument of \{name}; add brackets, or \cdot for a product")


def _continues(last: Piece, piece: Piece, order: Mapping[str, int]) -> bool:
    """Whether custom puts `piece` into an argument without brackets: constants first, then symbols in order."""
    if piece.kind not in ("number", "name", "root", "fraction"):
        return False
    names = symbols(last.node)
    if not names:
        return True
    if piece.kind != "name" or piece.exponent is not None or piece.base.name not in order:
        return False
    reached = max(order.get(name, _EIGENVALUE) for name in names)  # a defined name stands where an eigenvalue does
    return reached == _CONSTANT or reached < order[piece.base.name]
