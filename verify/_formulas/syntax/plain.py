"""The plain syntax: 2*sin(lam_m)^2, and equations in u."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from lark import Lark, Token

from ..names import FUNCTION_NAMES, NAME, canonical
from . import parsing
from .parsing import operation, start
from .source import Refusal, Written
from .unknown import LOWERED, MOST_DERIVATIVE, PRIME_MARKS, PRIMES, Lettering, derivative_symbol

_POWERS = ("pow", "power")
_OPERANDS, _OPENING, _CLOSING = ("NUMBER", "NAME", "DERIVATIVE"), ("LPAR", "LSQB"), ("RPAR", "RSQB")


def parse(text: str, callables: Collection[str] = (), equation: bool = False) -> Written:
    """A formula without an unknown function. `callables` are defined with parameters."""
    called = frozenset(name.lower() for name in callables)
    spaced = called if re.search(r"\w\s+[(\[]", text) else frozenset()  # else the usual parser will do
    return parsing.build(_parser(NAME, f"[uU]{PRIME_MARKS}", spaced), text, _Rules(None, called, equation))


def parse_differential(text: str, lettering: Lettering, known: Collection[str], operator: bool) -> Written:
    """An equation or a condition. With `operator`, D may touch the function, as in Du, unless that name is `known`."""
    functions = (name for name in (*lettering.u, *lettering.v) if operator and f"D{name}" in text)
    touching = [f"D(?={name}(?![A-Za-z0-9]))" for name in functions if not _is_stem(f"D{name}", known)]
    derivative = rf"{lettering.derivative_pattern}(?:\s*[(\[]\s*{lettering.variable_pattern}\s*[)\]])?"
    parser = _parser("|".join([*touching, NAME]), derivative, frozenset({"d"} if operator else ()))
    return parsing.build(parser, text, _Rules(lettering, (), equation=True))


def _is_stem(stem: str, names: Collection[str]) -> bool:
    return any(name.partition("_")[0] == stem for name in names)


@lru_cache(maxsize=32)
def _parser(name: str, derivative: str, called: frozenset[str]) -> Lark:
    rewrite = partial(_with_products, called={*called, *FUNCTION_NAMES, *_POWERS})
    return parsing.load("plain.lark", {"name": name, "derivative": derivative, "primes": PRIME_MARKS}, rewrite)


def _with_products(tokens: list[Token], called: Collection[str]) -> list[Token]:
    """Put the missing * between two operands, as in 12x cos(x) or (D - 1)^2 u, unless that could be read otherwise."""
    result = tokens[:1]
    terms: list[list[Token]] = [[]]  # for each open bracket, the tokens since its last *, + or -
    unknown = -1  # where the function last stood
    differential = any(token.type == "DERIVATIVE" for token in tokens)
    for left, right in pairwise(tokens):
        unknown = start(left) if left.type == "DERIVATIVE" else unknown
        if left.type in _CLOSING and terms[1:]:
            terms.pop()
        unary = left.type == "SIGN" and terms[-1] and terms[-1][-1].type in ("OVER", "_POWER", "SIGN")
        terms[-1].append(left)
        if left.type in ("TIMES", "SIGN", "EQUALS", "COMMA") and not unary:
            terms[-1] = []
        if left.type in _OPENING:
            terms.append([])
        spaced = left.end_pos != right.start_pos
        call = left.type == "NAME" and right.type in _OPENING and (not spaced or canonical(left).lower() in called)
        if left.type in (*_OPERANDS, *_CLOSING, "SUPERSCRIPT") and right.type in (*_OPERANDS, *_OPENING) and not call:
            _check_product(terms[-1], right, differential, spaced, unknown)
            result.append(Token.new_borrow_pos("TIMES", "*", right))
            terms[-1] = []
        result.append(right)
    return result


def _check_product(term: list[Token], right: Token, differential: bool, spaced: bool, unknown: int) -> None:
    left, kinds = term[-1], [token.type for token in term]
    if left.lower() in FUNCTION_NAMES:
        raise Refusal(f"the argument of {left} needs round brackets", start(right))
    if left.type == "DERIVATIVE" and right.type in _OPENING:
        raise Refusal("an operator is missing; the function takes no argument here but the variable", start(right))
    # In (k*u')(0), the second bracket may be a point.
    holds_unknown = left.type in _CLOSING and unknown >= start(term[-2:][0])
    if right.type == "NUMBER" or (holds_unknown and right.type in _OPENING):
        raise Refusal("an operator is missing; write * for a product", start(right))
    # An equation is linear, so its function cannot be in an exponent or a denominator.
    if differential and (right.type == "DERIVATIVE" or term[-3:-1] == ["D", "^"]):
        ambiguous = [kind for kind in kinds if kind not in ("SIGN", "SUPERSCRIPT")][-2:-1] == ["OVER"]
    elif "_POWER" in kinds and "OVER" not in kinds:
        # A space ends an exponent, except that people write e^-2 t for exp(-2t).
        loose = (term[0] == "e" or "SIGN" in kinds) and left.type not in _CLOSING
        ambiguous = not spaced or (loose and right.lower() not in FUNCTION_NAMES)
    else:
        ambiguous = "OVER" in kinds
    if ambiguous:
        raise Refusal("ambiguous product after / or ^; add brackets or *", start(right))


@dataclass(frozen=True)
class _Rules:
    """One method for each rule of plain.lark."""

    lettering: Lettering | None  # only a differential equation or a condition has one
    called: Collection[str]
    equation: bool

    def start(self, left: Written, equals: Token | None = None, right: Written | None = None) -> Written:
        return parsing.sides(left, equals, right, self.equation)

    def sum(self, first: Written, *rest: Any) -> Written:
        return operation("add", first, *map(parsing.signed, rest[::2], rest[1::2]))

    def signed(self, sign: Token, operand: Written) -> Written:
        return parsing.signed(sign, operand)

    def product(self, first: Written, *rest: Any) -> Written:
        return parsing.product([first], [(operator, [factor]) for operator, factor in zip(rest[::2], rest[1::2])])

    def power(self, base: Written, exponent: Written) -> Written:
        return operation("pow", base, exponent)

    def superscript(self, base: Written, token: Token) -> Written:
        text = token.translate(LOWERED)
        exponent = parsing.decimal(text.lstrip("+-"), start(token))
        return operation("pow", base, operation("neg", exponent) if text.startswith("-") else exponent)

    def number(self, token: Token) -> Written:
        return parsing.decimal(token.replace("−", "-"), start(token))

    def name(self, token: Token) -> Written:
        if token.lower() in FUNCTION_NAMES:
            raise Refusal(f"{token} needs an argument in round brackets, as in {token}(x)^2", start(token))
        return Written("symbol", name=canonical(str(token)), at=start(token))

    def derivative(self, token: Token) -> Written:
        if self.lettering is None:
            raise Refusal("a derivative of u can only stand in an equation", start(token))
        side, order = self.lettering.derivative(token)
        if order > MOST_DERIVATIVE:
            raise Refusal(f"a derivative of order above {MOST_DERIVATIVE}", start(token))
        return Written("symbol", name=derivative_symbol(side, order), at=start(token))

    def prime(self, bracket: Written, token: Token) -> Written:
        order = sum(PRIMES[mark] for mark in token)
        if self.lettering is None or order > MOST_DERIVATIVE:
            raise parsing.unexpected(token)
        return Written("prime", (bracket,), value=Fraction(order), at=start(token))

    def call(self, token: Token, *args: Written) -> Written:
        if self.lettering and token == "D" and len(args) == 1:
            return operation("mul", self.name(token), *args)
        if token.lower() in _POWERS and token.lower() not in self.called and len(args) == 2:
            return Written("pow", args, at=start(token))
        if token.lower() not in FUNCTION_NAMES:
            return Written("call", args, canonical(str(token)), at=start(token))
        if len(args) != 1:
            raise Refusal(f"{token} takes one argument", start(token))
        return parsing.function(token.lower(), args[0], start(token))
