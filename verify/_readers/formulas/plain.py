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

from . import parsing
from .names import FUNCTION_NAMES, canonical
from .parsing import operation, start
from .source import Refusal, Written

_PRIMES = {"'": 1, "’": 1, "′": 1, '"': 2, "″": 2, "‴": 3, "⁗": 4}
_MAX_ORDER = 99
DERIVATIVES = frozenset(f"{letter}{order}" for letter in "uv" for order in range(_MAX_ORDER + 1))
_POWERS = ("pow", "power")
_OPERANDS, _OPENING, _CLOSING = ("NUMBER", "NAME", "DERIVATIVE"), ("LPAR", "LSQB"), ("RPAR", "RSQB")


def parse(text: str, functions: str = "", callables: Collection[str] = (), equation: bool = False) -> Written:
    """With the letters of its functions, it is a differential equation. `callables` are defined with parameters."""
    called = frozenset(name.lower() for name in callables)
    spaced = called if re.search(r"\w\s+[(\[]", text) else frozenset()  # else the usual parser will do
    return parsing.build(_parser(functions, spaced), text, _Rules(functions, called, equation or bool(functions)))


@lru_cache(maxsize=32)
def _parser(functions: str, called: frozenset[str]) -> Lark:
    rewrite = partial(_with_products, functions=functions, called={*called, *FUNCTION_NAMES, *_POWERS, *functions})
    return parsing.load("plain.lark", rewrite, letters=functions or "u")


def _with_products(tokens: list[Token], functions: str, called: Collection[str]) -> list[Token]:
    """Put the missing * between two operands, as in 12x cos(x) or (D - 1)^2 u, unless that could be read otherwise."""
    result = tokens[:1]
    terms: list[list[Token]] = [[]]  # for each open bracket, the tokens since its last *, + or -
    unknown = -1  # where the function last stood
    for left, right in pairwise(tokens):
        unknown = start(left) if _is_unknown(left, functions) else unknown
        if left.type in _CLOSING and terms[1:]:
            terms.pop()
        unary = left.type == "SIGN" and terms[-1] and terms[-1][-1].type in ("OVER", "_POWER", "SIGN")
        terms[-1].append(left)
        if left.type in ("TIMES", "SIGN", "EQUALS", "COMMA") and not unary:
            terms[-1] = []
        if left.type in _OPENING:
            terms.append([])
        spaced = left.end_pos != right.start_pos
        call = left.type == "NAME" and right.type in _OPENING and (not spaced or canonical(left.lower()) in called)
        if left.type in (*_OPERANDS, *_CLOSING) and right.type in (*_OPERANDS, *_OPENING) and not call:
            _check_product(terms[-1], right, functions, spaced, unknown)
            result.append(Token.new_borrow_pos("TIMES", "*", right))
            terms[-1] = []
        result.append(right)
    return result


def _is_unknown(token: Token, functions: str) -> bool:
    return token.type == "DERIVATIVE" or token.lower() in tuple(functions)


def _check_product(term: list[Token], right: Token, functions: str, spaced: bool, unknown: int) -> None:
    left, kinds = term[-1], [token.type for token in term]
    if left.lower() in FUNCTION_NAMES:
        raise Refusal(f"the argument of {left} needs round brackets", start(right))
    # In (k*u')(0), the second bracket may be a point.
    holds_unknown = unknown >= start(term[-2:][0] if left.type in _CLOSING else left)
    if right.type == "NUMBER" or (holds_unknown and right.type in _OPENING):
        raise Refusal("an operator is missing; write * for a product", start(right))
    # An equation is linear, so its function cannot be in an exponent or a denominator.
    if functions and (_is_unknown(right, functions) or term[-3:-1] == ["D", "^"]):
        ambiguous = [kind for kind in kinds if kind != "SIGN"][-2:-1] == ["OVER"]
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

    functions: str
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

    def number(self, token: Token) -> Written:
        return parsing.decimal(token.replace("−", "-"), start(token))

    def name(self, token: Token) -> Written:
        if token.lower() in FUNCTION_NAMES:
            raise Refusal(f"{token} needs an argument in round brackets, as in {token}(x)^2", start(token))
        if token.lower() in DERIVATIVES and token[0].lower() in self.functions:
            raise Refusal(f"{token} is ambiguous; write a derivative as u'' or u^(2)", start(token))
        name = f"{token.lower()}0" if token.lower() in tuple(self.functions) else canonical(str(token))
        return Written("symbol", name=name, at=start(token))

    def derivative(self, token: Token) -> Written:
        if not self.functions:
            raise Refusal("a derivative of u can only stand in an equation", start(token))
        text = token.lower().removesuffix("(x)").removesuffix("[x]")
        digits = re.sub("[^0-9]", "", text)
        order = float(digits) if digits else text.count("x") + sum(_PRIMES.get(mark, 0) for mark in text)
        if order > _MAX_ORDER:
            raise Refusal(f"a derivative of order above {_MAX_ORDER}", start(token))
        return Written("symbol", name=f"{text[0]}{int(order)}", at=start(token))

    def prime(self, bracket: Written, token: Token) -> Written:
        order = sum(_PRIMES[mark] for mark in token)
        if not self.functions or order > _MAX_ORDER:
            raise parsing.unexpected(token)
        return Written("prime", (bracket,), value=Fraction(order), at=start(token))

    def call(self, token: Token, *args: Written) -> Written:
        if self.functions and token == "D" and len(args) == 1:
            return operation("mul", self.name(token), *args)
        if token.lower() in tuple(self.functions):
            if [(arg.op, arg.name.lower()) for arg in args] != [("symbol", "x")]:
                raise Refusal("in an equation, the function takes no argument other than x", start(token))
            return self.name(token)
        if token.lower() in _POWERS and token.lower() not in self.called and len(args) == 2:
            return Written("pow", args, at=start(token))
        if token.lower() not in FUNCTION_NAMES:
            return Written("call", args, canonical(str(token)), at=start(token))
        if len(args) != 1:
            raise Refusal(f"{token} takes one argument", start(token))
        return parsing.function(token.lower(), args[0], start(token))
