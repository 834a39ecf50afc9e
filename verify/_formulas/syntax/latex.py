"""The LaTeX syntax. A formula is read only if its source and its typeset form leave one meaning."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from lark import Lark, Token

from ..names import FAMILIES, FUNCTION_NAMES, SPECIAL_LETTER, STANDARD, SYMBOLS, Notation, canonical, split
from . import latex_tokens, parsing
from .latex_pieces import CUSTOMARY_ORDER, FURTHER, Piece, check_operator, is_whole_number, operand, with_arguments
from .parsing import operation, start
from .source import Refusal, Written
from .special import bessel, is_special, special_call

_UPRIGHT_E = re.compile(r"\\(mathrm|text|textrm|rm)[\s{]+e\b")
# Commands, and words in \mathrm and its kin, are matched too, so that their letters are passed over.
_ITALIC_WORD = re.compile(r"\\(?:math|text|operator|label)[a-z]*\s*\{[^{}]*\}|\\[A-Za-z]+|(?P<word>[A-Za-z]{2,})")


def parse(
    text: str,
    arities: Mapping[str, int],
    notation: Notation = STANDARD,
    further: Collection[str] = (),
    equation: bool = False,
) -> Written:
    """A formula as it is written, with its names not yet looked up.

    `arities` has the number of parameters of each defined name: it tells the call k(x) from a product.
    `further` are symbols beyond the built-in ones, such as a length.
    """
    order = {notation.theirs(name): place for name, place in CUSTOMARY_ORDER.items()} | dict.fromkeys(further, FURTHER)
    arities = {**dict.fromkeys(further, 0), **arities}
    built_in = set(map(notation.theirs, SYMBOLS))
    known = {*built_in, *arities}
    # A function needs its backslash if each of its letters has a meaning: ln may be l times n.
    bare = frozenset(name for name in FUNCTION_NAMES if not all(letter in known for letter in name))
    tree = parsing.build(_parser(bare), text, _Rules(arities, built_in, order, equation))
    if "e" in arities and (upright := _UPRIGHT_E.search(text)):
        raise Refusal(r"e is a defined name here; write \exp for Euler's number", upright.start())
    for found in _ITALIC_WORD.finditer(text):
        if found["word"] in arities:
            raise Refusal(rf"these letters are a product; write \mathrm{{{found['word']}}} for the name", found.start())
    return tree


@lru_cache(maxsize=32)
def _parser(bare: frozenset[str]) -> Lark:
    rewrite = partial(latex_tokens.rewrite, bare=bare)
    return parsing.load("latex.lark", {"special_letter": SPECIAL_LETTER}, rewrite, latex_tokens.REWRITTEN)


@dataclass(frozen=True)
class _Rules:
    """One method for each rule of latex.lark. Each makes a piece from the pieces and tokens within it."""

    arities: Mapping[str, int]
    built_in: Collection[str]
    order: Mapping[str, int]
    equation: bool

    def start(self, left: Piece, equals: Token | None = None, right: Piece | None = None) -> Written:
        return parsing.sides(left.node, equals, right.node if right else None, self.equation)

    def sum(self, sign: Token | None, first: Piece, *rest: Any) -> Piece:
        if sign is None and not rest:
            return first
        head = operand(first) if sign is None else parsing.signed(sign, operand(first))
        tail = [parsing.signed(later_sign, operand(term)) for later_sign, term in zip(rest[::2], rest[1::2])]
        return Piece("sum" if rest else "signed", operation("add", head, *tail))

    def term(self, *parts: Any) -> Piece:
        r"""A product: runs of factors side by side, with a \cdot or a / between each two runs."""
        runs = parts[::2]
        operators = parts[1::2]
        if not operators and len(runs[0]) == 1:
            only = runs[0][0]
            return only if only.exponent is None else Piece("power", only.node)
        for left, operator, right in zip(runs, operators, runs[1:]):
            check_operator(left[-1], operator, right)
        first, *rest = ([operand(piece) for piece in run] for run in runs)
        return Piece("product", parsing.product(first, list(zip(operators, rest))))

    def run(self, *pieces: Piece) -> list[Piece]:
        """The factors among pieces that stand side by side."""
        for left, right in pairwise(pieces):
            self._check_neighbours(left, right)
        return with_arguments(self._with_calls(pieces), self.order)

    def subscript(self, piece: Piece, token: Token) -> Piece:
        """A subscript becomes part of a name, as in lam_n. On J, Y, I and K it may be a Bessel function's order."""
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

    def superscript(self, piece: Piece, script: Piece) -> Piece:
        if piece.kind == script.kind == "name" and self._is_tag(piece.base.name, script):
            return _renamed(piece, f"{piece.base.name}_{FAMILIES[script.base.name]}")
        if piece.kind not in ("number", "name", "root", "bracket", "bars", "call", "function"):
            raise script.refuse("ambiguous base of a power; put it in brackets")
        return replace(piece, exponent=script.node)

    def subscript_first(self, piece: Piece, token: Token, script: Piece) -> Piece:
        return self.superscript(self.subscript(piece, token), script)

    def superscript_first(self, piece: Piece, script: Piece, token: Token) -> Piece:
        return self.subscript_first(piece, token, script)

    def function(self, token: Token) -> Piece:
        return Piece("function", Written("symbol", name=str(token), at=start(token)))

    def root(self, token: Token, *parts: Any) -> Piece:
        index, radicand = parts[-2:]
        if index is None:
            return Piece("root", parsing.function("sqrt", radicand.node, start(token)))
        exponent = operation("div", parsing.decimal("1", start(token)), index.node)
        return Piece("root", operation("pow", radicand.node, exponent))

    def bracket(self, _: Token, first: Piece, *more: Piece) -> Piece:
        return Piece("bracket", first.node, more=tuple(piece.node for piece in more))

    def curly(self, _: Token, inside: Piece, __: Token) -> Piece:
        return Piece("bracket", inside.node)

    def absolute(self, token: Token, inside: Piece, _: Token) -> Piece:
        return Piece("bars", parsing.function("abs", inside.node, start(token)))

    def argument(self, piece: Piece) -> Piece:
        if piece.kind == "number" and not piece.braced and piece.long:
            raise piece.refuse("TeX takes only the first digit here; put the number in braces")
        return piece

    def fraction(self, token: Token, top: Piece, bottom: Piece) -> Piece:
        return Piece("fraction", Written("div", (top.node, bottom.node), at=start(token)))

    def braces(self, inside: Piece) -> Piece:
        return replace(inside, braced=True)

    def number(self, token: Token) -> Piece:
        digits = re.sub(r"[\s\\,]", "", token)
        return Piece("number", parsing.decimal(digits, start(token)), long=len(digits) > 1)

    def name(self, token: Token) -> Piece:
        return Piece("name", Written("symbol", name=canonical(str(token)), at=start(token)))

    def _is_free(self, name: str) -> bool:
        """Whether no name with this stem has a meaning."""
        return split(name)[0] not in {split(known)[0] for known in (*self.built_in, *self.arities)}

    def _may_be_bessel(self, name: str, subscript: str) -> bool:
        """J takes any order. Y, I and K take only numbers, as Y_n is as often a mode, and I_n an integral."""
        numeric = not re.search(r"[^\W\d]", subscript.replace(r"\frac", ""))
        return (name == "J" or (name in ("Y", "I", "K") and numeric)) and self._is_free(name)

    def _is_tag(self, name: str, script: Piece) -> bool:
        """Whether a superscript names a family. ^c and ^s do, unless c or s has been given a value."""
        letter = script.base.name
        if letter not in FAMILIES:
            return False
        known = {*self.built_in, *self.arities}
        is_power = self.arities.get(letter) == 0 and name in known
        if is_power and f"{name}_{FAMILIES[letter]}" in known:
            raise script.refuse(f"ambiguous: {letter} is both a family and a defined name; rename the definition")
        return not is_power

    def _check_neighbours(self, left: Piece, right: Piece) -> None:
        r"""Refuse two pieces side by side that may be no product, as x 2 and 2\frac12 may."""
        if left.exponent is not None:
            return
        if right.kind == "number" and left.kind in ("number", "name"):
            raise right.refuse(r"ambiguous number after a name or a number; write \cdot for a product")
        if (left.kind, right.kind) == ("number", "fraction") and all(arg.op == "number" for arg in right.base.args):
            raise right.refuse(r"ambiguous: a mixed number or a product; write + or \cdot")
        valued = left.kind == "name" and self.arities.get(left.base.name) == 0
        if valued and right.kind == "bracket" and right.node.op in ("symbol", "number"):
            raise right.refuse(rf"{left.base.name} is defined without parameters; write \cdot for a product")

    def _with_calls(self, pieces: Sequence[Piece]) -> list[Piece]:
        """Join each name of a defined or a special function to the bracket after it."""
        result: list[Piece] = []
        for piece in pieces:
            head = result[-1] if result else None
            if piece.kind != "bracket" or head is None or head.kind != "name":
                result.append(piece)
            elif head.exponent is None and self.arities.get(head.base.name):
                call = replace(head.base, op="call", args=(piece.base, *piece.more))
                result[-1] = Piece("call", call, piece.exponent)
            elif self._is_special(head):
                result[-1] = self._special(head, piece)
            else:
                result.append(piece)
        return result

    def _is_special(self, head: Piece) -> bool:
        """Whether a name before a bracket is a special function. In print, only the capital Γ is the gamma function."""
        name = head.base.name
        return self._is_free(name) and (head.order is not None or (is_special(name) and name != "gamma"))

    def _special(self, head: Piece, bracket: Piece) -> Piece:
        """A special function with its argument. A whole power may stand on its name, as in J_0^2(x)."""
        power = head.exponent
        at = head.base.at
        if power is not None and (not is_whole_number(power) or bracket.exponent):
            raise Refusal("ambiguous exponent on a function; put the function's value in brackets", power.at)
        if head.order is None:
            call = special_call(head.base.name, (bracket.base, *bracket.more), at)
        else:
            # Blanks in place of the text before it keep the positions in errors.
            text = " " * (start(head.order) + 1) + head.order[1:]
            order = parsing.build(_parser(frozenset()), text, replace(self, equation=False))
            call = bessel(head.base.name[0], order, replace(bracket, exponent=None).node, at)
        return Piece("call", call, power or bracket.exponent)


def _renamed(piece: Piece, name: str) -> Piece:
    return replace(piece, base=replace(piece.base, name=name))
