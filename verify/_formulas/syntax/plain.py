"""The plain syntax: 2*sin(lam_m)^2, and equations in u."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from lark import Lark, Token

from ..names import FUNCTION_NAMES, NAME, canonical
from . import parsing
from .parsing import operation, start
from .products import with_products
from .source import Refusal, Written
from .unknown import LOWERED, MOST_DERIVATIVE, PRIME_MARKS, PRIMES, Function, Lettering, derivative_symbol

_POWERS = ("pow", "power")


def parse(text: str, callables: Collection[str] = (), equation: bool = False) -> Written:
    """A formula without an unknown function. `callables` are defined with parameters."""
    called = frozenset(name.lower() for name in callables)
    # The callables matter to the parser only in k (x). Without such a space, the usual cached parser will do.
    spaced = called if re.search(r"\w\s+[(\[]", text) else frozenset()
    return parsing.build(_parser(NAME, f"[uU]{PRIME_MARKS}", spaced), text, _Rules(None, called, equation))


def parse_differential(
    text: str, lettering: Lettering, known: Collection[str], operator: bool, points: Mapping[int, str]
) -> Written:
    """An equation or a condition. With `operator`, D may touch a function, as in Du, unless that name is `known`.

    `points` says, by offset, where the functions of a condition are taken.
    """
    name_patterns = []
    for function in (name for names in lettering.functions for name in names):
        if operator and f"D{function}" in text and not _is_stem(f"D{function}", known):
            name_patterns.append(f"D(?={function}(?![A-Za-z0-9]))")  # the D of Du is a name by itself
    name_patterns.append(NAME)
    optional_argument = rf"(?:\s*[(\[]\s*{lettering.variable_pattern}\s*[)\]])?"  # the (x) of u'(x)
    called = frozenset({"d"} if operator else ())  # D (x*u) is a call; these names are in lower case
    parser = _parser("|".join(name_patterns), lettering.derivative_pattern + optional_argument, called)
    return parsing.build(parser, text, _Rules(lettering, (), equation=True, points=points))


def _is_stem(stem: str, names: Collection[str]) -> bool:
    return any(name.partition("_")[0] == stem for name in names)


@lru_cache(maxsize=32)
def _parser(name: str, derivative: str, called: frozenset[str]) -> Lark:
    """The parser with these patterns for a name and for a derivative of the unknown function."""
    rewrite = partial(with_products, called={*called, *FUNCTION_NAMES, *_POWERS})
    return parsing.load("plain.lark", {"name": name, "derivative": derivative, "primes": PRIME_MARKS}, rewrite)


@dataclass(frozen=True)
class _Rules:
    """One method for each rule of plain.lark."""

    lettering: Lettering | None  # only a differential equation or a condition has one
    called: Collection[str]
    equation: bool
    points: Mapping[int, str] = field(default_factory=dict)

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
        name, order = self.lettering.derivative(token)
        if order > MOST_DERIVATIVE:
            raise Refusal(f"a derivative of order above {MOST_DERIVATIVE}", start(token))
        function = Function(name, self.points.get(start(token)))
        return Written("symbol", name=derivative_symbol(function, order), at=start(token))

    def prime(self, bracket: Written, token: Token) -> Written:
        """The derivative of a bracket, as in (x*u')'. The node's value is its order."""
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
