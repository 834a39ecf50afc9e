"""What the two syntaxes share: running a Lark grammar, and building numbers, sums and products."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from importlib import resources
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken
from lark.lark import PostLex

from ..names import RECIPROCALS
from .limits import MAX_DEPTH, MAX_DIGITS, TOO_DEEP, check_length
from .source import Refusal, Written, excerpt

CLOSERS = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE", "LCURLY": "RCURLY", "LBAR": "RBAR"}
_OPERATIONS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}


@dataclass
class _Pass(PostLex):
    """Rewrites the tokens between the lexer and the parser."""

    rewrite: Callable[[list[Token]], list[Token]]
    always_accept: Sequence[str]

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        tokens = self.rewrite(list(stream))
        if not tokens:
            raise Refusal("the formula is empty", 0)
        _check_brackets(tokens)
        return iter(tokens)


def load(
    grammar: str,
    patterns: Mapping[str, str],
    rewrite: Callable[[list[Token]], list[Token]],
    rewritten: Sequence[str] = (),
) -> Lark:
    """An LALR parser. `patterns` fill the grammar's <gaps>; `rewritten` are the terminals that only `rewrite` sees."""
    text = resources.files(__package__).joinpath(grammar).read_text(encoding="utf-8")
    for gap, pattern in patterns.items():
        text = text.replace(f"<{gap}>", pattern)
    return Lark(text, parser="lalr", lexer="basic", postlex=_Pass(rewrite, rewritten))


def build(parser: Lark, text: str, rules: object) -> Any:
    """Parse, then call the method of `rules` for each rule, innermost first and without recursion."""
    check_length(text)
    try:
        tree = parser.parse(text)
    except UnexpectedCharacters as error:
        raise Refusal(f"unexpected character {error.char!r}", error.pos_in_stream) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise Refusal("the formula ends too early", len(text.rstrip())) from None
        raise unexpected(error.token) from None
    built: dict[int, Any] = {}
    for branch in tree.iter_subtrees():
        children = [built[id(child)] if isinstance(child, Tree) else child for child in branch.children]
        built[id(branch)] = getattr(rules, branch.data)(*children)
    return built[id(tree)]


def _check_brackets(tokens: list[Token]) -> None:
    """Refuse brackets that do not match. The grammar would too, but could not point at the one that is to blame."""
    opened = []
    for token in tokens:
        if token.type in CLOSERS:
            opened.append(token)
            if len(opened) > MAX_DEPTH:
                raise Refusal(TOO_DEEP, start(token))
        elif token.type in CLOSERS.values():
            if not opened or CLOSERS[opened[-1].type] != token.type:
                raise Refusal(f'"{excerpt(token)}" has no matching opening bracket', start(token))
            opened.pop()
    if opened:
        raise Refusal(f'"{excerpt(opened[-1])}" is never closed', start(opened[-1]))


def start(token: Token) -> int:
    return token.start_pos or 0


def unexpected(token: Token) -> Refusal:
    return Refusal(f'unexpected "{excerpt(token)}"', start(token))


def decimal(text: str, at: int) -> Written:
    """The exact value of a number that the lexer found. Its length is checked first, as 1e999999999 is short."""
    mantissa, _, exponent = text.lower().partition("e")
    digits = len(mantissa.replace(".", ""))
    if len(text) > MAX_DIGITS + len(".") or digits + abs(int(exponent or 0)) > MAX_DIGITS:
        raise Refusal(f"a number has more than {MAX_DIGITS} digits when written out", at)
    return Written("number", value=Fraction(text), at=at)


def operation(op: str, *args: Written) -> Written:
    """A node that starts where its first argument does. A sum or product of one argument is that argument."""
    return args[0] if op in ("add", "mul") and len(args) == 1 else Written(op, args, at=args[0].at)


def signed(sign: Token, operand: Written) -> Written:
    return operand if sign == "+" else Written("neg", (operand,), at=start(sign))


def sides(left: Written, equals: Token | None, right: Written | None, equation: bool) -> Written:
    """The left side minus the right side, if there is one."""
    if equals is not None and not equation:
        raise unexpected(equals)
    if right is None or (right.op == "number" and not right.value):
        return left
    return operation("add", left, operation("neg", right))


def product(first: Sequence[Written], rest: Sequence[tuple[Token, Sequence[Written]]]) -> Written:
    """Factors joined by TIMES and OVER, from the left: a*b/c*d is ((a*b)/c)*d."""
    factors = list(first)
    for operator, operands in rest:
        if operator.type == "OVER":
            factors = [operation("div", operation("mul", *factors), *operands)]
        else:
            factors.extend(operands)
    return operation("mul", *factors)


def function(name: str, argument: Written, at: int) -> Written:
    """An elementary function of an argument, by the name that trees have for it. sec is 1/cos."""
    if name in RECIPROCALS:
        return operation("div", decimal("1", at), function(RECIPROCALS[name], argument, at))
    return Written(_OPERATIONS.get(name, name), (argument,), at=at)
