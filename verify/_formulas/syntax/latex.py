"""The LaTeX syntax. A formula is read only if its source and its typeset form leave one meaning."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from lark import Lark, Token

from ..names import EIGENVALUES, FAMILIES, FUNCTION_NAMES, SPECIAL_LETTER, STANDARD, SYMBOLS, Notation, canonical, split
from ..tree import symbols
from . import latex_tokens, parsing
from .parsing import operation, start
from .source import Refusal, Written
from .special import bessel, is_special, special_call

# The customary order of factors in an argument without brackets, as in \sin 2 n \pi x or \cos \lambda_m x.
# Further symbols, such as the length in \cos \beta L, have the place _FURTHER.
_ORDER = {"pi": 0, "n": 0, "m": 0, **dict.fromkeys(EIGENVALUES, 1), "x": 3, "t": 3}
_FURTHER = 2


def parse(
    text: str,
    arities: Mapping[str, int],
    notation: Notation = STANDARD,
    further: Collection[str] = (),
    equation: bool = False,
) -> Written:
    """`arities` has the number of parameters of each defined name: it tells the call k(x) from a product."""
    order = {notation.theirs(name): place for name, place in _ORDER.items()} | dict.fromkeys(further, _FURTHER)
    arities = {**dict.fromkeys(further, 0), **arities}
    built_in = set(map(notation.theirs, SYMBOLS))
    bare = frozenset(name for name in FUNCTION_NAMES if not {*name} <= {*built_in, *arities})  # ln may be l times n
    tree = parsing.build(_parser(bare), text, _Rules(arities, built_in, order, equation))
    if "e" in arities and (upright := re.search(r"\\(mathrm|text|textrm|rm)[\s{]+e\b", text)):
        raise Refusal(r"e is a defined name here; write \exp for Euler's number", upright.start())
    for word in re.finditer(r"\\(?:math|text|operator|label)[a-z]*\s*\{[^{}]*\}|\\[A-Za-z]+|([A-Za-z]{2,})", text):
        if word[1] in arities:
            raise Refusal(rf"these letters are a product; write \mathrm{{{word[1]}}} for the name", word.start())
    return tree


@lru_cache(maxsize=32)
def _parser(bare: frozenset[str]) -> Lark:
    rewrite = partial(latex_tokens.rewrite, bare=bare)
    return parsing.load("latex.lark", {"special_letter": SPECIAL_LETTER}, rewrite, latex_tokens.REWRITTEN)


@dataclass(frozen=True)
class _Piece:
    """A part of a formula, with how it looks on the page.

    kind: number, name, fraction, root, bracket, bars, call, power, product, signed, sum; "function" before it has
    its argument, and then "applied", or "open" if nothing marks the argument's end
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


@dataclass(frozen=True)
class _Rules:
    """One method for each rule of latex.lark."""

    arities: Mapping[str, int]
    built_in: Collection[str]
    order: Mapping[str, int]
    equation: bool

    def start(self, left: _Piece, equals: Token | None = None, right: _Piece | None = None) -> Written:
        return parsing.sides(left.node, equals, right.node if right else None, self.equation)

    def sum(self, sign: Token | None, first: _Piece, *rest: Any) -> _Piece:
        if sign is None and not rest:
            return first
        head = _operand(first) if sign is None else parsing.signed(sign, _operand(first))
        tail = map(parsing.signed, rest[::2], map(_operand, rest[1::2]))
        return _Piece("sum" if rest else "signed", operation("add", head, *tail))

    def term(self, *parts: Any) -> _Piece:
        runs, operators = parts[::2], parts[1::2]
        if not operators and len(runs[0]) == 1:
            only = runs[0][0]
            return only if only.exponent is None else _Piece("power", only.node)
        for left, operator, right in zip(runs, operators, runs[1:]):
            _check_operator(left[-1], operator, right)
        first, *rest = ([_operand(piece) for piece in run] for run in runs)
        return _Piece("product", parsing.product(first, list(zip(operators, rest))))

    def run(self, *pieces: _Piece) -> list[_Piece]:
        for left, right in pairwise(pieces):
            self._check_neighbours(left, right)
        rest, factors = deque(self._with_calls(pieces)), []
        while rest:
            piece = rest.popleft()
            factors.append(_apply(piece, rest, self.order) if piece.kind == "function" else piece)
        return factors

    def subscript(self, piece: _Piece, token: Token) -> _Piece:
        stem, earlier, family = split(piece.base.name)
        text = re.sub(r"\\(?:mathrm|text|rm)\b|\\[,!]|[\s{}]", "", token[1:])
        is_name = re.fullmatch("[A-Za-z0-9]+(,[A-Za-z0-9]+)*", text)
        if piece.kind == "name" and self._may_be_bessel(piece.base.name, text):
            piece = replace(piece, order=token)
            if not is_name:  # without a bracket after it, this is an unknown name
                return _renamed(piece, f"{stem}_{text}")
        if piece.kind != "name" or earlier or not is_name:
            raise Refusal("only a name takes a subscript, of letters and digits", start(token))
        return _renamed(piece, "_".join(filter(None, [stem, *text.split(","), family])))

    def superscript(self, piece: _Piece, script: _Piece) -> _Piece:
        if piece.kind == script.kind == "name" and self._is_tag(piece.base.name, script):
            return _renamed(piece, f"{piece.base.name}_{FAMILIES[script.base.name]}")
        if piece.kind not in ("number", "name", "root", "bracket", "bars", "call", "function"):
            raise script.refuse("ambiguous base of a power; put it in brackets")
        return replace(piece, exponent=script.node)

    def subscript_first(self, piece: _Piece, token: Token, script: _Piece) -> _Piece:
        return self.superscript(self.subscript(piece, token), script)

    def superscript_first(self, piece: _Piece, script: _Piece, token: Token) -> _Piece:
        return self.subscript_first(piece, token, script)

    def function(self, token: Token) -> _Piece:
        return _Piece("function", Written("symbol", name=str(token), at=start(token)))

    def root(self, token: Token, *parts: Any) -> _Piece:
        index, radicand = parts[-2:]
        if index is None:
            return _Piece("root", parsing.function("sqrt", radicand.node, start(token)))
        exponent = operation("div", parsing.decimal("1", start(token)), index.node)
        return _Piece("root", operation("pow", radicand.node, exponent))

    def bracket(self, _: Token, first: _Piece, *more: _Piece) -> _Piece:
        return _Piece("bracket", first.node, more=tuple(piece.node for piece in more))

    def curly(self, _: Token, inside: _Piece, __: Token) -> _Piece:
        return _Piece("bracket", inside.node)

    def absolute(self, token: Token, inside: _Piece, _: Token) -> _Piece:
        return _Piece("bars", parsing.function("abs", inside.node, start(token)))

    def argument(self, piece: _Piece) -> _Piece:
        if piece.kind == "number" and not piece.braced and piece.long:
            raise piece.refuse("TeX takes only the first digit here; put the number in braces")
        return piece

    def fraction(self, token: Token, top: _Piece, bottom: _Piece) -> _Piece:
        return _Piece("fraction", Written("div", (top.node, bottom.node), at=start(token)))

    def braces(self, inside: _Piece) -> _Piece:
        return replace(inside, braced=True)

    def number(self, token: Token) -> _Piece:
        digits = re.sub(r"[\s\\,]", "", token)
        return _Piece("number", parsing.decimal(digits, start(token)), long=len(digits) > 1)

    def name(self, token: Token) -> _Piece:
        return _Piece("name", Written("symbol", name=canonical(str(token)), at=start(token)))

    def _is_free(self, name: str) -> bool:
        """Whether no name with this stem has a meaning."""
        return split(name)[0] not in {split(known)[0] for known in (*self.built_in, *self.arities)}

    def _may_be_bessel(self, name: str, subscript: str) -> bool:
        """J takes any order. Y, I and K take only numbers, as Y_n is as often a mode, and I_n an integral."""
        numeric = not re.search(r"[^\W\d]", subscript.replace(r"\frac", ""))
        return (name == "J" or (name in ("Y", "I", "K") and numeric)) and self._is_free(name)

    def _is_tag(self, name: str, script: _Piece) -> bool:
        """^c and ^s name a family, unless c or s has been given a value."""
        letter = script.base.name
        if letter not in FAMILIES:
            return False
        known = {*self.built_in, *self.arities}
        power = self.arities.get(letter) == 0 and name in known
        if power and f"{name}_{FAMILIES[letter]}" in known:
            raise script.refuse(f"ambiguous: {letter} is both a family and a defined name; rename the definition")
        return not power

    def _check_neighbours(self, left: _Piece, right: _Piece) -> None:
        if left.exponent is not None:
            return
        if right.kind == "number" and left.kind in ("number", "name"):
            raise right.refuse(r"ambiguous number after a name or a number; write \cdot for a product")
        if (left.kind, right.kind) == ("number", "fraction") and all(arg.op == "number" for arg in right.base.args):
            raise right.refuse(r"ambiguous: a mixed number or a product; write + or \cdot")
        valued = left.kind == "name" and self.arities.get(left.base.name) == 0
        if valued and right.kind == "bracket" and right.node.op in ("symbol", "number"):
            raise right.refuse(rf"{left.base.name} is defined without parameters; write \cdot for a product")

    def _with_calls(self, pieces: Sequence[_Piece]) -> list[_Piece]:
        result: list[_Piece] = []
        for piece in pieces:
            head = result[-1] if result and piece.kind == "bracket" else None
            if head and head.kind == "name" and head.exponent is None and self.arities.get(head.base.name):
                call = replace(head.base, op="call", args=(piece.base, *piece.more))
                result[-1] = _Piece("call", call, piece.exponent)
            elif head and head.kind == "name" and self._is_special(head):
                result[-1] = self._special(head, piece)
            else:
                result.append(piece)
        return result

    def _is_special(self, head: _Piece) -> bool:
        """In print, only the capital Γ is the gamma function."""
        name = head.base.name
        return self._is_free(name) and (head.order is not None or (is_special(name) and name != "gamma"))

    def _special(self, head: _Piece, bracket: _Piece) -> _Piece:
        """A special function with its argument. A whole power may stand on its name, as in J_0^2(x)."""
        power, at = head.exponent, head.base.at
        if power is not None and (power.op != "number" or power.value.denominator != 1 or bracket.exponent):
            raise Refusal("ambiguous exponent on a function; put the function's value in brackets", power.at)
        if head.order is None:
            call = special_call(head.base.name, (bracket.base, *bracket.more), at)
        else:
            # Blanks in place of the text before it keep the positions in errors.
            text = " " * (start(head.order) + 1) + head.order[1:]
            order = parsing.build(_parser(frozenset()), text, replace(self, equation=False))
            call = bessel(head.base.name[0], order, replace(bracket, exponent=None).node, at)
        return _Piece("call", call, power or bracket.exponent)


def _renamed(piece: _Piece, name: str) -> _Piece:
    return replace(piece, base=replace(piece.base, name=name))


def _operand(piece: _Piece) -> Written:
    if piece.braced and piece.kind in ("sum", "signed"):
        raise piece.refuse("ambiguous: braces are not printed, so they do not group a sum or a sign; use brackets")
    return piece.node


def _check_operator(left: _Piece, operator: Token, right: Sequence[_Piece]) -> None:
    dividing = operator.type == "OVER"
    if dividing and (len(right) > 1 or right[0].kind == "product"):
        raise Refusal(r"ambiguous product after /; use brackets or \frac", start(operator))
    ends_argument = ("applied", "open") if dividing else ("applied", "open", "bracket")
    if left.kind == "open" and right[0].kind not in ends_argument:
        raise Refusal("ambiguous end of a function's argument; put the argument in brackets", start(operator))


def _apply(head: _Piece, rest: deque[_Piece], order: Mapping[str, int]) -> _Piece:
    """Give a function its argument from the front of `rest`."""
    name, power = head.base.name, head.exponent
    if power is not None and (power.op != "number" or power.value.denominator != 1):
        raise Refusal(rf"ambiguous exponent on \{name}; write (\{name} x)^{{...}} for a power", power.at)
    if not rest or rest[0].kind == "function":
        raise head.refuse(rf"\{name} needs an argument; put it in brackets")
    taken = [rest.popleft()]
    enclosed = taken[0].braced or taken[0].kind in ("bracket", "bars")
    if enclosed:
        _check_enclosed(name, taken[0], rest[0] if rest else None)
    while not enclosed and rest and rest[0].kind != "function":
        if not _continues(taken[-1], rest[0], order):
            raise rest[0].refuse(rf"ambiguous end of the argument of \{name}; put the argument in brackets")
        taken.append(rest.popleft())
    alone = len(taken) == 1 and taken[0].kind == "signed"
    argument = taken[0].node if alone else operation("mul", *map(_operand, taken))
    return _Piece("applied" if enclosed else "open", parsing.function(name, argument, head.base.at), power)


def _check_enclosed(name: str, argument: _Piece, after: _Piece | None) -> None:
    if argument.exponent is not None:
        raise argument.refuse(rf"ambiguous power; write \{name}^2(x) or \{name}(x^2)")
    if after is None or after.kind in ("function", "bracket"):
        return
    if argument.kind not in ("bracket", "bars"):
        raise after.refuse(rf"ambiguous end of the argument of \{name}, as braces are not printed; use brackets")
    # \cos(m + 1/6)\pi is a common way to write the cosine of the whole product.
    if argument.base.op in ("add", "div") and after.kind == "name" and after.base.name != "e":
        raise after.refuse(rf"ambiguous end of the argument of \{name}; add brackets, or \cdot for a product")


def _continues(last: _Piece, piece: _Piece, order: Mapping[str, int]) -> bool:
    """Whether custom puts `piece` into an argument without brackets: constants first, then symbols in order."""
    if piece.kind not in ("number", "name", "root", "fraction"):
        return False
    if not (names := symbols(last.node)):
        return True
    if piece.kind != "name" or piece.exponent is not None or piece.base.name not in order:
        return False
    reached = max(order.get(name, 1) for name in names)
    return reached == 0 or reached < order[piece.base.name]
