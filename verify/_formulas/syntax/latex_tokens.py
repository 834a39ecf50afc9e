"""From LaTeX's commands to the grammar's terminals: layout goes, and what TeX would split differently is refused."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import pairwise

from lark import Token

from ..names import FUNCTION_NAMES, LETTER_COMMANDS
from .parsing import CLOSERS, start
from .source import Refusal, excerpt

REWRITTEN = ("COMMAND", "WORD", "BAR", "STOP")

_SIZE = re.compile(r"left|right|[bB]igg?[lr]?")
_LAYOUT = re.compile(r"q?quad|nonumber|notag|hfill|(display|text)style|(en|thin)space|rm")
_COMMANDS = {
    **dict.fromkeys(LETTER_COMMANDS, "NAME"),
    **dict.fromkeys((*FUNCTION_NAMES, "arcsin", "arccos", "arctan"), "FUNCTION"),
    **dict.fromkeys(("frac", "tfrac", "dfrac", "cfrac"), "FRAC"),
    **dict.fromkeys(("times", "cdot"), "TIMES"),
    **{"sqrt": "SQRT", "vert": "BAR", "lvert": "LBAR", "rvert": "RBAR"},
    **{"lbrack": "LSQB", "rbrack": "RSQB", "lbrace": "LCURLY", "rbrace": "RCURLY"},
}


def rewrite(tokens: list[Token], bare: Collection[str]) -> list[Token]:
    """The tokens as the grammar takes them. `bare` are the functions that may be written without a backslash."""
    tokens = _without_layout(_with_bare_functions(tokens, bare))
    while tokens and tokens[-1].type in ("STOP", "COMMA"):
        tokens.pop()
    while tokens and tokens[0] in ("$", r"\[", r"\("):
        tokens.pop(0)
    _refuse_scientific(tokens)
    return _with_fraction_digits(_with_paired_bars(tokens))


def _with_bare_functions(tokens: list[Token], bare: Collection[str]) -> list[Token]:
    """Touching letters that spell one of `bare` are that function, which has lost its backslash."""
    words: list[list[Token]] = []
    for before, token in zip([None, *tokens], tokens):
        if before is not None and before.type == token.type == "NAME" and before.end_pos == token.start_pos:
            words[-1].append(token)
        else:
            words.append([token])
    result = []
    for word, following in zip(words, [*words[1:], []]):
        name = "".join(word)
        before_bracket = bool(following) and following[0] in ("(", "{", r"\left")
        if name in bare and (before_bracket or name not in ("sqrt", "abs")):
            result.append(Token.new_borrow_pos("FUNCTION", name, word[0]))
        else:
            result += word
    return result


def _without_layout(tokens: list[Token]) -> list[Token]:
    r"""Drop spacing and sizes, and give each other command its terminal. \left| and \bigl| are opening bars."""
    result = []
    size = ""  # the command such as left or bigr that stands just before the token
    for token in tokens:
        kind = token.type
        text = str(token)
        if kind == "WORD":  # such as \mathrm{sech}
            text = text[text.index("{") + 1 : -1].strip()
            kind = "FUNCTION" if text in FUNCTION_NAMES else "NAME"
        elif kind == "COMMAND":
            text = text[1:]
            if _SIZE.fullmatch(text) or _LAYOUT.fullmatch(text):
                size = text if _SIZE.fullmatch(text) else ""
                continue
            if text not in _COMMANDS:
                raise Refusal(f"unsupported command {excerpt(token)}", start(token))
            kind = _COMMANDS[text]
        if kind == "BAR" and size.endswith(("left", "l")):
            kind = "LBAR"
        elif kind == "BAR" and size.endswith(("right", "r")):
            kind = "RBAR"
        result.append(Token.new_borrow_pos(kind, text, token))
        size = ""
    return result


def _refuse_scientific(tokens: list[Token]) -> None:
    """Refuse 1e-3, which would be read as e - 3."""
    for four in zip(tokens, tokens[1:], tokens[2:], tokens[3:]):
        touching = all(left.end_pos == right.start_pos for left, right in pairwise(four))
        if touching and four[1] == "e" and [token.type for token in four] == ["NUMBER", "NAME", "SIGN", "NUMBER"]:
            raise Refusal(r"ambiguous in LaTeX; write 10^{-3} for 1e-3, or \cdot before Euler's e", start(four[0]))


def _with_paired_bars(tokens: list[Token]) -> list[Token]:
    """Plain bars pair up in turn, unless they could also nest, as in |2|x|-1|."""
    result: list[Token] = []
    bars = 0
    for token in tokens:
        if token.type == "BAR":
            after_operand = bool(result) and result[-1].type in ("NUMBER", "NAME", "SUBSCRIPT", *CLOSERS.values())
            closes = bars % 2 == 1
            # After the first bar, one that follows an operand looks like a closing bar, and any other like an opening.
            if bars > 0 and after_operand != closes:
                raise Refusal(r"ambiguous bars; write \left| and \right|", start(token))
            token = Token.new_borrow_pos("RBAR" if closes else "LBAR", "|", token)
            bars += 1
        result.append(token)
    return result


def _with_fraction_digits(tokens: list[Token]) -> list[Token]:
    r"""Split the digits of \frac12. Anywhere else, two numbers in a row are a slip."""
    result: list[Token] = []
    for token in tokens:
        before = [earlier.type for earlier in result[-2:]]
        if token.type == "NUMBER" and before[-1:] == ["NUMBER"] and before != ["FRAC", "NUMBER"]:
            raise Refusal(r"two numbers in a row; join them, or write \cdot", start(token))
        if token.type == "NUMBER" and before[-1:] == ["FRAC"] and len(token) == 2 and token.isdigit():
            result += [Token.new_borrow_pos("NUMBER", digit, token) for digit in token]
        else:
            result.append(token)
    return result
