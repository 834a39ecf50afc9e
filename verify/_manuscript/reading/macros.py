r"""What TeX does before it typesets, as far as manuscripts need it: inputs are read, and macros are expanded.

The tokens that are still to be read lie on a stack. A macro or an \input is taken off it with its arguments, and what
it stands for is put back on, to be read in turn. Each token remembers the line of the manuscript that it came from.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from derivations.errors import InputError

from ..._io.reading import decode, read_bytes
from .markdown import MARKDOWN, as_latex

MOST_BYTES = 1_000_000  # of a file, and of the whole once expanded
MOST_FILES = 100
MOST_DEPTH = 50  # of braces and environments, and of macros and inputs within each other

_TOKEN = re.compile(
    r"(?P<unread>%[^\n]*|\\verb\*?(?P<mark>[^\w\s])[^\n]{0,200}?(?P=mark)"
    r"|\\begin\{(?P<raw>verbatim\*?|Verbatim|lstlisting|minted|comment)\}.*?(?:\\end\{(?P=raw)\}|\Z))"
    r"|(?P<url>\\(?:url|href)\{[^{}\n]*\})|\\[A-Za-z]+|\\[^\n]|#[1-9]|.",
    re.DOTALL,
)
_DEFINERS = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand", r"\DeclareMathOperator"}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho s sigma tau upsilon phi chi"
_UNICODE = {chr(ord("α") + i): f"\\{name}" for i, name in enumerate([*_GREEK.split(), "psi", "omega"])}
_UNICODE |= {"−": "-", "≈": r"\approx", "≠": r"\ne", "′": "'", "″": "''", "²": "^2", "×": r"\times", "\xa0": " "}
_UNICODE |= {chr(ord("₀") + i): f"_{i}" for i in range(10)} | {"ₙ": "_n", "ₘ": "_m"}


class Token(NamedTuple):
    text: str
    file: str  # empty for the main one
    line: int
    depth: int = 0  # of the macros and inputs that it came from


class _Macro(NamedTuple):
    arity: int
    body: list[Token]
    default: list[Token] | None = None  # of the first argument, if that is optional


@dataclass
class Expansion:
    """The reading of one manuscript. `pending` is the stack, with the next token last."""

    path: Path
    pending: list[Token] = field(default_factory=list)
    macros: dict[str, _Macro] = field(default_factory=dict)
    missing: list[tuple[Token, str]] = field(default_factory=list)  # each input that was not found, with its name
    files: int = 0
    size: int = 0

    def run(self) -> list[Token]:
        """All tokens of the manuscript that are left when no macro is."""
        self._read(self.path, "", 0)
        done = []
        nesting = 0
        while self.pending:
            token = self.pending.pop()
            if token.text in _DEFINERS or token.text in (r"\def", r"\gdef", r"\let"):
                self._define(token)
            elif token.text in self.macros:
                self._expand(token)
            elif token.text in (r"\input", r"\include"):
                self._input(token)
            elif token.text == r"\iffalse":
                self._skip_false()
            elif token.text in (r"\newenvironment", r"\renewenvironment"):
                self._skip_new_environment()
            else:
                if token.text in ("{", r"\begin"):
                    nesting += 1
                elif token.text in ("}", r"\end") and nesting > 0:
                    nesting -= 1
                if nesting > MOST_DEPTH:
                    raise self._error(token, f"braces and environments nest deeper than the limit of {MOST_DEPTH}")
                done.append(token)
        return done

    def _error(self, token: Token, reason: str) -> InputError:
        return InputError(f"{token.file or self.path}, line {token.line}: {reason}")

    def _push(self, tokens: list[Token], cause: Token) -> None:
        """Put what `cause` stands for on the stack."""
        self.size += len(tokens) + 1
        if cause.depth > MOST_DEPTH:
            raise self._error(cause, f"macros and inputs nest deeper than the limit of {MOST_DEPTH}")
        if self.size > MOST_BYTES:
            raise self._error(cause, f"the manuscript expands to more than the limit of {MOST_BYTES:,} tokens")
        self.pending += reversed(tokens)

    def _read(self, path: Path, name: str, depth: int) -> None:
        """Put a file on the stack, without its comments, verbatim text and links."""
        text = decode(read_bytes(path, MOST_BYTES), path)
        if path.suffix.lower() in MARKDOWN:
            text = as_latex(text)
        tokens = []
        line = 1
        for found in _TOKEN.finditer(text):
            if not (found["unread"] or found["url"]):
                tokens.append(Token(_UNICODE.get(found[0], found[0]), name, line, depth))
            line += found[0].count("\n")
        self._push(tokens, Token("", name, 1, depth))

    def _next_is(self, text: str) -> bool:
        """Drop any spaces, and tell whether the next token is this one."""
        while self.pending and self.pending[-1].text.isspace():
            self.pending.pop()
        return bool(self.pending) and self.pending[-1].text == text

    def _until(self, closer: str) -> list[Token]:
        """Take the tokens before the next `closer` that no braces enclose, and drop that."""
        taken = []
        nesting = 0
        while self.pending:
            token = self.pending.pop()
            if token.text == closer and nesting <= 0:
                break
            if token.text == "{":
                nesting += 1
            elif token.text == "}":
                nesting -= 1
            taken.append(token)
        return taken

    def _argument(self) -> list[Token]:
        """Take a group in braces, or else one token."""
        if self._next_is("{"):
            self.pending.pop()
            return self._until("}")
        return [self.pending.pop()] if self.pending else []

    def _optional(self) -> list[Token] | None:
        """Take an argument in square brackets, if there is one."""
        if not self._next_is("["):
            return None
        self.pending.pop()
        return self._until("]")

    def _define(self, definer: Token) -> None:
        """Take a definition off the stack, and note its macro if that is of a kind that can be expanded."""
        if self._next_is("*"):
            self.pending.pop()
        name = _text(self._argument())
        if definer.text in _DEFINERS:
            macro = self._new_command(definer)
        elif definer.text == r"\let":
            macro = self._let()
        else:
            macro = self._def()
        keeps_earlier = definer.text == r"\providecommand" and name in self.macros
        if macro and re.fullmatch(r"\\[A-Za-z]+", name) and not keeps_earlier:
            self.macros[name] = macro

    def _new_command(self, definer: Token) -> _Macro | None:
        r"""The [arity][default]{body} after \newcommand{\name} and its kin."""
        arity = _text(self._optional() or []) or "0"
        default = self._optional()
        body = self._argument()
        if definer.text == r"\DeclareMathOperator":
            body = [definer._replace(text=rf"\operatorname{{{_text(body)}}}")]
        return _Macro(int(arity), body, default) if re.fullmatch("[0-9]", arity) else None

    def _let(self) -> _Macro:
        r"""The =\other after \let\name. The name gets the meaning that the other has now."""
        if self._next_is("="):
            self.pending.pop()
        other = self._argument()
        if _text(other) in self.macros:
            return self.macros[_text(other)]
        # A trailing space hides a command from later definitions.
        return _Macro(0, [token._replace(text=f"{token.text} ") for token in other])

    def _def(self) -> _Macro | None:
        r"""The #1#2{body} after \def\name. Parameters with delimiters between them are not understood."""
        parameters = _text(self._until("{"))
        body = self._until("}")
        if not re.fullmatch("(#[1-9]){0,9}", parameters):
            return None
        return _Macro(parameters.count("#"), body)

    def _expand(self, use: Token) -> None:
        """Replace a macro and its arguments by its body, which counts as standing on the line of the use."""
        macro = self.macros[use.text]
        arguments = []
        if macro.default is not None:
            given = self._optional()
            arguments.append(macro.default if given is None else given)
        while len(arguments) < macro.arity:
            arguments.append(self._argument())
        values = {f"#{i}": argument for i, argument in enumerate(arguments, 1)}
        tokens: list[Token] = []
        for token in macro.body:
            tokens += values.get(token.text, [Token(token.text, use.file, use.line, use.depth + 1)])
            if len(tokens) > MOST_BYTES:
                break  # `_push` refuses this
        self._push(tokens, use)

    def _input(self, token: Token) -> None:
        """Put the named file on the stack. Only files within the manuscript's folder are read."""
        name = _text(self._argument() if self._next_is("{") else self._until("\n"))
        self.files += 1
        if self.files > MOST_FILES:
            raise self._error(token, f"more than the limit of {MOST_FILES} inputs")
        folder = self.path.parent.resolve()
        try:
            paths = [(folder / (name + suffix)).resolve() for suffix in (".tex", "")]
            path = next((path for path in paths if path.is_relative_to(folder) and path.is_file()), None)
        except (OSError, ValueError, RuntimeError):
            path = None
        if path is None:
            self.missing.append((token, name))
        else:
            self._read(path, path.relative_to(folder).as_posix(), token.depth + 1)

    def _skip_new_environment(self) -> None:
        r"""Drop the {name}[arity][default]{opening}{closing} after \newenvironment."""
        self._argument()
        self._optional()
        self._optional()
        self._argument()
        self._argument()

    def _skip_false(self) -> None:
        r"""Drop all up to the \else or \fi that belongs to an \iffalse."""
        nesting = 1
        while self.pending and nesting:
            text = self.pending.pop().text
            if text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse"):
                nesting += 1
            elif text == r"\fi" or (text == r"\else" and nesting == 1):
                nesting -= 1


def _text(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens).strip()
