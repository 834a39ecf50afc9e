"""`export`, and the names of what it writes."""

from __future__ import annotations

import keyword
import re
import sys
import unicodedata

from derivations.errors import InputError
from derivations.problem import Pure

from .._closed.symbols import at_its_values, symbolic
from .._problem.loading import ProblemLike, load_problem
from .._problem.parameters import root_power
from .._problem.problems import Problem, Values
from . import appendix, code

EXTENSIONS = {"python": "py", "c": "c", "fortran": "f90", "latex": "tex"}
_LONGEST_NAME = 24  # the name is a prefix of others, whose length C and Fortran limit
_MODULES = {*sys.stdlib_module_names, *keyword.kwlist, "verify", "derivations", "numpy", "mpmath", "sympy", "flint"}
# The headers of standard C, and those that its libraries include or that any POSIX program does.
_HEADERS = re.compile(
    "assert|complex|ctype|errno|fenv|float|inttypes|iso646|limits|locale|math|setjmp|signal|strings?|tgmath|threads|"
    "time|uchar|wchar|wctype|std(align|arg|atomic|bit|bool|ckdint|def|int|io|lib|noreturn)|"
    "alloca|endian|fcntl|features|malloc|memory|pthread|sched|unistd"
)


def identifier(problem: Problem | Pure, family: str = "all") -> str:
    """The only form in which a user's name for a problem reaches exported code."""
    in_ascii = unicodedata.normalize("NFKD", problem.name).encode("ascii", "ignore").decode()
    words = re.findall("[a-z0-9]+", in_ascii.lower())
    name = "_".join(words)[:_LONGEST_NAME].rstrip("_")
    if not name[:1].isalpha():
        name = f"problem_{name}".rstrip("_")
    return name if family == "all" else f"{name}_{family}"


def file_name(name: str, extension: str) -> str:
    """The name of a file, changed if it would hide a standard module or header, or if Python could not import it."""
    hides_module = extension == "py" and name in _MODULES
    hides_header = extension == "h" and _HEADERS.fullmatch(name)
    return f"{name}_modes.{extension}" if hides_module or hides_header else f"{name}.{extension}"


def file_names(language: str, problem: Problem, family: str) -> list[str]:
    """The files that `derive --to` writes: the source, and for C its header."""
    extensions = ["c", "h"] if language == "c" else [EXTENSIONS[language]]
    return [file_name(identifier(problem, family), extension) for extension in extensions]


def exported_files(language: str, problem: ProblemLike, family: str) -> dict[str, str]:
    """The text of each file that `derive --to` writes, by its name."""
    problem = load_problem(problem)
    texts = [export(language, problem, family)]
    if language == "c":
        texts.append(_code(problem, family, "header"))
    return dict(zip(file_names(language, problem, family), texts, strict=True))


def export(language: str, problem: ProblemLike = "thin-film", family: str = "all", *, set: Values = None) -> str:
    """Write a problem's closed forms as the text of a self-contained file.

    Parameters
    ----------
    language : {"python", "c", "fortran", "latex"}
        The first three give the functions eigenvalue, psi, inner, beta, gamma and chi in float64, with a header that
        states the digits they were measured to keep. LaTeX gives a document with the formulas.
    problem : Problem, str or path, optional
        A `Problem`, a preset's name or a file. It must have closed forms.
    family : {"all", "even", "odd"}, optional
        The modes to export.
    set : mapping, optional
        Values for the problem's parameters.

    Returns
    -------
    str
        The text of the file. Nothing is written to disk.

    Raises
    ------
    InputError
        If the language is unknown, or the problem has no closed forms.

    Examples
    --------
    >>> import verify
    >>> code = verify.export("python", "pinned-beam")
    >>> "def eigenvalue(" in code
    True
    """
    if language not in EXTENSIONS:
        raise InputError(f"the language must be one of {', '.join(EXTENSIONS)}, not {language!r}")
    problem = load_problem(problem, set=set)
    if language == "latex":
        return appendix.source(symbolic(problem, "export", family), family, root_power(problem))
    return _code(problem, family, language)


def _code(problem: Problem, family: str, template: str) -> str:
    exact = at_its_values(problem, "export", family)
    return code.source(exact, family, template, identifier(problem, family), root_power(problem))
