"""A manuscript as one text: comments gone, inputs read and macros expanded, with the line of each character."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from derivations.errors import InputError

from ..._io.reading import decode, read_bytes
from .markdown import as_latex

MARKDOWN = (".md", ".markdown", ".qmd", ".rmd")
SUFFIXES = (".tex", ".ltx", ".latex", *MARKDOWN)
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
_UNICODE = {chr(0x3B1 + i): f"\\{name}" for i, name in enumerate([*_GREEK.split(), "psi", "omega"])}
_UNICODE |= {"−": "-", "≈": r"\approx", "≠": r"\ne", "′": "'", "″": "''", "²": "^2", "×": r"\times", "\xa0": " "}
_UNICODE |= {chr(0x2080 + i): f"_{i}" for i in range(10)} | {"ₙ": "_n", "ₘ": "_m"}


@dataclass(frozen=True)
class Place:
    file: str  # empty for the main one
    first: int
    last: int
    label: str = ""
    offset: int = 0  # in the whole text, which orders the places of several files
    section: int = 0

    def __str__(self) -> str:
        lines = f"line {self.first}" if self.first == self.last else f"lines {self.first}-{self.last}"
        return ", ".join(filter(None, (self.file, lines, self.label)))


class Token(NamedTuple):
    text: str
    file: str
    line: int
    depth: int = 0  # of the macros and inputs that it came from


class Source:
    def __init__(self, path: Path) -> None:
        expansion = _Expansion(path)
        self._tokens, self.unread = expansion.run(), expansion.unread
        # A letter that a macro puts after a command must not become part of its name.
        texts = [
            token.text + " " * (token.text[-1].isalpha() and token.text[0] == "\\" and after.text[0].isalpha())
            for token, after in zip(self._tokens, [*self._tokens[1:], Token(" ", "", 0)])
        ]
        self.text, self._ends = "".join(texts), list(accumulate(map(len, texts)))
        self._sections = [found.start() for found in re.finditer(r"\\(chapter|(sub)*section|paragraph)\b", self.text)]

    def place(self, start: int, end: int, label: str = "") -> Place:
        first, last = (self._tokens[bisect_right(self._ends, min(at, len(self.text) - 1))] for at in (start, end - 1))
        line = max(first.line, last.line) if last.file == first.file else first.line
        return Place(first.file, first.line, line, label, start, bisect_right(self._sections, start))


@dataclass
class _Expansion:
    """TeX's mouth, as far as manuscripts need it. `pending` is a stack, with the next token last."""

    path: Path
    pending: list[Token] = field(default_factory=list)
    macros: dict[str, tuple[int, list[Token] | None, list[Token]]] = field(default_factory=dict)
    unread: list[tuple[Place, str]] = field(default_factory=list)
    files: int = 0
    size: int = 0

    def run(self) -> list[Token]:
        self._read(self.path, "", 0)
        done, depth = [], 0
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
                self._argument(), self._optional(), self._optional(), self._argument(), self._argument()
            else:
                depth = max(0, depth + (token.text in ("{", r"\begin")) - (token.text in ("}", r"\end")))
                if depth > MOST_DEPTH:
                    raise self._error(token, f"braces and environments nest deeper than the limit of {MOST_DEPTH}")
                done.append(token)
        return done

    def _error(self, token: Token, reason: str) -> InputError:
        return InputError(f"{token.file or self.path}, line {token.line}: {reason}")

    def _push(self, tokens: list[Token], cause: Token) -> None:
        self.size += len(tokens) + 1
        if cause.depth > MOST_DEPTH:
            raise self._error(cause, f"macros and inputs nest deeper than the limit of {MOST_DEPTH}")
        if self.size > MOST_BYTES:
            raise self._error(cause, f"the manuscript expands to more than the limit of {MOST_BYTES:,} tokens")
        self.pending += reversed(tokens)

    def _read(self, path: Path, name: str, depth: int) -> None:
        text, tokens, line = decode(read_bytes(path, MOST_BYTES), path), [], 1
        for found in _TOKEN.finditer(as_latex(text) if path.suffix.lower() in MARKDOWN else text):
            if not (found["unread"] or found["url"]):
                tokens.append(Token(_UNICODE.get(found[0], found[0]), name, line, depth))
            line += found[0].count("\n")
        self._push(tokens, Token("", name, 1, depth))

    def _next_is(self, text: str) -> bool:
        while self.pending and self.pending[-1].text.isspace():
            self.pending.pop()
        return bool(self.pending) and self.pending[-1].text == text

    def _until(self, closer: str) -> list[Token]:
        taken, depth = [], 0
        while self.pending and ((token := self.pending.pop()).text != closer or depth > 0):
            depth += (token.text == "{") - (token.text == "}")
            taken.append(token)
        return taken

    def _argument(self) -> list[Token]:
        braced = self._next_is("{")
        first = [self.pending.pop()] if self.pending else []
        return self._until("}") if braced else first

    def _optional(self) -> list[Token] | None:
        return self._until("]")[1:] if self._next_is("[") else None

    def _define(self, definer: Token) -> None:
        if self._next_is("*"):
            self.pending.pop()
        name, default = _text(self._argument()), None
        if definer.text in _DEFINERS:
            count, default = _text(self._optional() or []) or "0", self._optional()
            body = self._argument()
        elif definer.text == r"\let":
            if self._next_is("="):
                self.pending.pop()
            count, body = "0", self._argument()
            if _text(body) in self.macros:
                self.macros[name] = self.macros[_text(body)]
                return
            body = [token._replace(depth=-1) for token in body]  # it keeps its present meaning
        else:
            pattern = _text(self._until("{"))
            count, body = str(pattern.count("#")) if re.fullmatch("(#[1-9])*", pattern) else "", self._until("}")
        if definer.text == r"\DeclareMathOperator":
            body = [definer._replace(text=rf"\operatorname{{{_text(body)}}}")]
        kept = definer.text == r"\providecommand" and name in self.macros
        if re.fullmatch("[0-9]", count) and re.fullmatch(r"\\[A-Za-z]+", name) and not kept:
            self.macros[name] = int(count), default, body

    def _expand(self, use: Token) -> None:
        count, default, body = self.macros[use.text]
        arguments = [] if default is None else [default if (given := self._optional()) is None else given]
        arguments += [self._argument() for _ in range(count - len(arguments))]
        values = {f"#{i}": argument for i, argument in enumerate(arguments, 1)}
        tokens: list[Token] = []
        for token in body:
            # A trailing space hides a command from later definitions.
            text = token.text + " " * (token.depth < 0)
            tokens += values.get(text, [Token(text, use.file, use.line, use.depth + 1)])
            if len(tokens) > MOST_BYTES:
                break
        self._push(tokens, use)

    def _input(self, token: Token) -> None:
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
            shown = "".join(filter(str.isprintable, name[:80]))
            self.unread.append((Place(token.file, token.line, token.line), f"no {shown} in the manuscript's folder"))
        else:
            self._read(path, path.relative_to(folder).as_posix(), token.depth + 1)

    def _skip_false(self) -> None:
        depth = 1
        while self.pending and depth:
            text = self.pending.pop().text
            opens = text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
            depth += opens - (text == r"\fi" or (text == r"\else" and depth == 1))


def _text(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens).strip()
