"""The plain syntax: 2*sin(lam_m)^2, and equations in u."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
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


def parse(text: str, functions: str = "") -> Written:
    """With the letters of its functions, the text is an equation."""
    return parsing.build(_parser(functions), text, _Rules(functions))


@cache
def _parser(functions: str) -> Lark:
    return parsing.load("plain.lark", partial(_with_products, functions=functions), letters=functions or "u")


def _with_products(tokens: list[Token], functions: str) -> list[Token]:
    """Put the missing * into 2x, 2(x + 1) and (D - 1)^2 u, and refuse any other two operands in a row."""
    result = tokens[:1]
    operator = ""  # the last token before `left`, signs aside
    for left, right in pairwise(tokens):
        ends = left.type in ("NUMBER", "NAME", "DERIVATIVE", "RPAR", "RSQB")
        begins = right.type in ("NUMBER", "NAME", "DERIVATIVE", "LPAR", "LSQB")
        if ends and begins and (left.type, right.type) != ("NAME", "LPAR"):
            if left.lower() in FUNCTION_NAMES:
                raise Refusal(f"the argument of {left} needs round brackets", start(right))
            # An equation is linear, so its function cannot be in an exponent.
            linear = bool(functions) and (right.type == "DERIVATIVE" or right.lower() in tuple(functions))
            linear |= bool(functions) and right.type == "LPAR" and result[-3:-1] == ["D", "^"]
            brackets = left.type in ("RPAR", "RSQB") and right.type in ("LPAR", "LSQB") and bool(functions)
            if not (linear or brackets) and (left.type != "NUMBER" or right.type == "NUMBER"):
                raise Refusal("an operator is missing; write * for a product", start(right))
            if operator == "OVER" or (not linear and (operator == "_POWER" or (brackets and _after_operator(result)))):
                raise Refusal("ambiguous product after / or ^; add brackets or *", start(right))
            result.append(Token.new_borrow_pos("TIMES", "*", right))
        if left.type != "SIGN":
            operator = left.type
        result.append(right)
    return result


def _after_operator(tokens: list[Token]) -> bool:
    """Whether the bracket that has just closed follows / or ^."""
    depth = 0
    for i in reversed(range(len(tokens))):
        depth += (tokens[i].type in ("RPAR", "RSQB")) - (tokens[i].type in ("LPAR", "LSQB"))
        if not depth:
            before = (token.type for token in reversed(tokens[:i]) if token.type not in ("NAME", "SIGN"))
            return next(before, "") in ("OVER", "_POWER")
    return False


@dataclass(frozen=True)
class _Rules:
    """One method for each rule of plain.lark."""

    functions: str

    @property
    def equation(self) -> bool:
        return bool(self.functions)

    def start(self, left: Written, equals: Token | None = None, right: Written | None = None) -> Written:
        if equals is None or right is None:
            return left
        if not self.equation:
            raise parsing.unexpected(equals)
        return operation("add", left, operation("neg", right))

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
        if not self.equation:
            raise Refusal("a derivative of u can only stand in an equation", start(token))
        text = token.lower().removesuffix("(x)")
        digits = re.sub("[^0-9]", "", text)
        order = float(digits) if digits else text.count("x") + sum(_PRIMES.get(mark, 0) for mark in text)
        if order > _MAX_ORDER:
            raise Refusal(f"a derivative of order above {_MAX_ORDER}", start(token))
        return Written("symbol", name=f"{text[0]}{int(order)}", at=start(token))

    def prime(self, bracket: Written, token: Token) -> Written:
        order = sum(_PRIMES[mark] for mark in token)
        if not self.equation or order > _MAX_ORDER:
            raise parsing.unexpected(token)
        return Written("prime", (bracket,), value=Fraction(order), at=start(token))

    def call(self, token: Token, *args: Written) -> Written:
        if self.equation and token == "D" and len(args) == 1:
            return operation("mul", self.name(token), *args)
        if token.lower() in tuple(self.functions):
            if [(arg.op, arg.name.lower()) for arg in args] != [("symbol", "x")]:
                raise Refusal("u takes no argument other than x", start(token))
            return self.name(token)
        if token.lower() not in FUNCTION_NAMES:
            return Written("call", args, canonical(str(token)), at=start(token))
        if len(args) != 1:
            raise Refusal(f"{token} takes one argument", start(token))
        return parsing.function(token.lower(), args[0], start(token))
