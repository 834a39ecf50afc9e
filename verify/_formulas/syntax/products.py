"""Products without a sign in the plain syntax, as in 12x cos(x) or (D - 1)^2 u.

A * is put between two operands, unless a reader could take them otherwise: 1/2x may be x/2 or 1/(2x), and x^2y may
have y in the exponent. Whether that is so depends on the *term* before the gap: the tokens since the last * or
binary + or -, at the same depth of brackets.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise

from lark import Token

from ..names import FUNCTION_NAMES, canonical
from .parsing import start
from .source import Refusal

_OPERANDS = ("NUMBER", "NAME", "DERIVATIVE")
_OPENING = ("LPAR", "LSQB")
_CLOSING = ("RPAR", "RSQB")
_ENDS_OPERAND = (*_OPERANDS, *_CLOSING, "SUPERSCRIPT")
_STARTS_OPERAND = (*_OPERANDS, *_OPENING)


def with_products(tokens: list[Token], called: Collection[str]) -> list[Token]:
    """The tokens with each missing *. The names in `called` are functions even with a space before their bracket."""
    result = tokens[:1]
    terms: list[list[Token]] = [[]]  # the present term, outside all brackets and within each open one
    function_at = -1  # where the unknown function last stood
    differential = any(token.type == "DERIVATIVE" for token in tokens)
    for left, right in pairwise(tokens):
        if left.type == "DERIVATIVE":
            function_at = start(left)
        _extend(terms, left)
        if left.type in _ENDS_OPERAND and right.type in _STARTS_OPERAND and not _is_call(left, right, called):
            _check_operands(terms[-1], right, function_at)
            if _is_ambiguous(terms[-1], right, differential):
                raise Refusal("ambiguous product after / or ^; add brackets or *", start(right))
            result.append(Token.new_borrow_pos("TIMES", "*", right))
            terms[-1] = []
        result.append(right)
    return result


def _extend(terms: list[list[Token]], token: Token) -> None:
    """Add a token to the present term, or start a new term. Of a bracket, a term keeps only the two ends."""
    if token.type in _CLOSING and len(terms) > 1:
        terms.pop()
    term = terms[-1]
    is_unary_sign = token.type == "SIGN" and (not term or term[-1].type in ("OVER", "_POWER", "SIGN"))
    if token.type in ("TIMES", "SIGN", "EQUALS", "COMMA") and not is_unary_sign:
        term.clear()
    else:
        term.append(token)
    if token.type in _OPENING:
        terms.append([])


def _touch(left: Token, right: Token) -> bool:
    return left.end_pos == right.start_pos


def _is_call(left: Token, right: Token, called: Collection[str]) -> bool:
    if left.type != "NAME" or right.type not in _OPENING:
        return False
    return _touch(left, right) or canonical(left).lower() in called


def _check_operands(term: list[Token], right: Token, function_at: int) -> None:
    """Refuse neighbours that are seldom meant as a product: sin x, u(0), x 2 and (k*u')(0)."""
    left = term[-1]
    if left.lower() in FUNCTION_NAMES:
        raise Refusal(f"the argument of {left} needs round brackets", start(right))
    if left.type == "DERIVATIVE" and right.type in _OPENING:
        raise Refusal("an operator is missing; the function takes no argument here but the variable", start(right))
    opening = term[-2] if len(term) > 1 else left
    bracket_holds_function = left.type in _CLOSING and function_at >= start(opening)
    if right.type == "NUMBER" or (bracket_holds_function and right.type in _OPENING):
        raise Refusal("an operator is missing; write * for a product", start(right))


def _is_ambiguous(term: list[Token], right: Token, differential: bool) -> bool:
    """Whether `right` may belong to a denominator or an exponent of the term."""
    left = term[-1]
    kinds = [token.type for token in term]
    follows_power_of_d = term[-3:-1] == ["D", "^"]
    if differential and (right.type == "DERIVATIVE" or follows_power_of_d):
        # An equation is linear, so its function is in no exponent or denominator. Only the likes of 1/2u are refused.
        essential = [kind for kind in kinds if kind not in ("SIGN", "SUPERSCRIPT")]
        return len(essential) > 1 and essential[-2] == "OVER"
    if "OVER" in kinds:
        return True
    if "_POWER" not in kinds:
        return False
    if _touch(left, right):
        return True
    # A space ends an exponent, except that people write e^-2 t for exp(-2t).
    exponent_may_go_on = (term[0] == "e" or "SIGN" in kinds) and left.type not in _CLOSING
    return exponent_may_go_on and right.lower() not in FUNCTION_NAMES
