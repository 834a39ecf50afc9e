"""Arrays as NumPy, R, MATLAB, Mathematica and Fortran print them, turned into one plain line for each row."""

from __future__ import annotations

import re
from collections.abc import Iterator

from derivations.errors import InputError

from .model import Line, Wanted

_REAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[edqEDQ][-+]?[0-9]+)?"
# A Python tuple such as (1, 1.875) is no complex number. C++ prints whole parts too, but no space.
_PAIR = re.compile(rf"\((?![0-9]+, )\s*({_REAL})\s*,\s*({_REAL})\s*\)")
_SPACED_SUM = re.compile(r"(?<=[0-9.]) +([-+]) +(?=[0-9.][-+.\w]*[*\s]?[ijI]m?\b)")  # a + bi
_PADDED_SUM = re.compile(r"(\.[0-9]*) +(?=[-+][0-9][-+.0-9e]*j)")  # NumPy aligns the parts: 1.5  +2.25j
_ASSIGNMENT = re.compile(r"^\s*(?:\w+ *= *|Out\[[0-9]+\][:=] *)?(?:(?:np\.|numpy\.)?array\()?(?=[{\[])")
_ARRAY_END = re.compile(r"(?<=\])(?:,\s*(?:dtype=[\w.]+|shape=\([0-9, ]*\)))*\)")
_SCALAR = re.compile(r"\bnp\.(?:float|complex)[0-9]+\(([^()]*)\)")
_ELLIPSIS = re.compile(r"(?:\.\.\.|…|⋮)[\s,]+[-+]?[0-9]|^\s*(?:\.\.\.|…|⋮),?\s*$")
_BRACKET = re.compile(r"([{}\[\]])")
_R_LABEL = re.compile(r"\s*(?:(?:##|#>) +)?\[([0-9]{1,9})(,?)\]\s+(?=[^\s\[,])")  # [7] or [2,]
_R_COLUMNS = re.compile(r"\s*(?:\[,[0-9]{1,9}\]\s*)+")
_MATLAB_COLUMNS = re.compile(r"\s*Columns? ([0-9]{1,9})(?: (?:through|to|and) ([0-9]{1,9}))?:?\s*")
_MATLAB_FACTOR = re.compile(r"\s*1(?:\.0+)?[eE]([-+][0-9]{1,3})\s*\*\s*")


def common_factor(lines: list[Line]) -> tuple[list[Line], int]:
    """The lines without MATLAB's `1.0e+03 *`, and the power of ten that it gives to the numbers below it."""
    factors = [(line, match) for line in lines if (match := _MATLAB_FACTOR.fullmatch(line.text))]
    if not factors:
        return lines, 0
    factor, match = factors[-1]
    if any(_is_numeric(line) for line in lines if line.number < factor.number):
        raise InputError(f"line {factor.number}: a common factor must stand above all the numbers; give one array")
    return [line for line in lines if line is not factor], int(match[1])


def _is_numeric(line: Line) -> bool:
    return bool(re.fullmatch(r"[-+.\s]*[0-9][-+.,*\s0-9eij]*", line.text))


def with_whole_complex_numbers(line: Line) -> Line:
    """Each complex number as one word a+bi, whether it was printed as (a,b) or as a + bi."""
    text = _PAIR.sub(lambda pair: f" {pair[1]}+{pair[2].removeprefix('+')}i", _SCALAR.sub(r"\1", line.text))
    return Line(line.number, _SPACED_SUM.sub(r"\1", text))


def without_r_labels(lines: list[Line]) -> list[Line]:
    """R starts each line of a vector with the position of its first entry, and each row of a matrix with `[2,]`."""
    labelled = {line: match for line in lines if (match := _R_LABEL.match(line.text))}
    if not labelled:
        return lines
    rests = {line: Line(line.number, line.text[match.end() :]) for line, match in labelled.items()}
    if any(match[2] for match in labelled.values()):
        return [rests.get(line, line) for line in lines]
    if all(len(rest.text.split()) == 1 for rest in rests.values()):  # the labels serve as a column of indices
        return [
            Line(line.number, f"{labelled[line][1]} {rests[line].text}") if line in rests else line for line in lines
        ]
    values: list[str] = []
    for line, match in labelled.items():
        if int(match[1]) != len(values) + 1:
            raise InputError(f"line {line.number} starts at entry {match[1]}, but {len(values)} come before it")
        values += rests[line].text.split()
    vector = Line(min(labelled).number, " ".join(values))
    return sorted([vector, *(line for line in lines if line not in labelled)])


def _announced_columns(line: Line) -> range | None:
    """The columns that a heading of MATLAB, Octave or R announces."""
    if match := _MATLAB_COLUMNS.fullmatch(line.text):
        return range(int(match[1]), int(match[2] or match[1]) + 1)
    if _R_COLUMNS.fullmatch(line.text):
        numbers = re.findall("[0-9]+", line.text)
        return range(int(numbers[0]), int(numbers[-1]) + 1)
    return None


def side_by_side(lines: list[Line]) -> list[Line]:
    """A wide array is printed in blocks under headings such as "Columns 1 through 7". This joins their rows."""
    titles: list[Line] = []
    blocks: list[tuple[Line, range, list[Line]]] = []
    for line in lines:
        if (columns := _announced_columns(line)) is not None:
            blocks.append((line, columns, []))
        elif not blocks:
            titles.append(line)
        elif line.text.strip(" \t>"):  # a prompt may follow
            blocks[-1][2].append(line)
    if not blocks or (len(blocks) == 1 and len(blocks[0][1]) == 1):  # a lone "Column 1" is a spreadsheet's header
        return lines
    width = 0
    for heading, columns, rows in blocks:
        if columns.start != width + 1:
            raise InputError(f"line {heading.number}: column {width + 1} should come next, not {columns.start}")
        if len(rows) != len(blocks[0][2]) or any(len(row.text.split()) != len(columns) for row in rows):
            raise InputError(f"line {heading.number}: the rows under this heading do not fill its columns")
        width += len(columns)
    pieces_of_rows = zip(*(rows for _, _, rows in blocks))
    return titles + [Line(pieces[0].number, " ".join(piece.text for piece in pieces)) for pieces in pieces_of_rows]


def without_brackets(lines: list[Line], wanted: Wanted) -> list[Line]:
    """One line for each inner pair of brackets, or for a list that was wrapped."""
    plain: list[Line] = []
    array: list[Line] = []
    depth = 0
    for line in lines:
        if not array and not _ASSIGNMENT.match(line.text):
            plain.append(Line(line.number, _BRACKET.sub("", line.text)))  # as in the header Re[λ]
            continue
        if _ELLIPSIS.search(line.text):
            raise InputError(f"line {line.number}: the array was printed with entries left out; print it in full")
        text = _ARRAY_END.sub("", _ASSIGNMENT.sub("", line.text))
        array.append(Line(line.number, _PADDED_SUM.sub(r"\1", text)))
        depth += text.count("[") + text.count("{") - text.count("]") - text.count("}")
        if depth <= 0:
            plain += _rows_of(array, wanted)
            array = []
            depth = 0
    if array:
        raise InputError(f"line {array[0].number}: a bracket opens here and is never closed")
    return plain


def _rows_of(array: list[Line], wanted: Wanted) -> list[Line]:
    text = " ".join(line.text for line in array)
    if re.match(r"[{\[]\s*[{\[]", text) or re.search(r"[}\]][\s,]*[{\[]", text):
        rows = list(_inner_rows(array))
        if re.search(r"[}\]]\s*,", text):  # commas part the rows, so none is a decimal comma
            rows = [Line(row.number, row.text.replace(",", ", ")) for row in rows]
        return rows
    rows = [Line(line.number, _BRACKET.sub("", line.text)) for line in array]
    if wanted.matrix or wanted.column is not None or not _is_wrapped_list([row.text for row in rows]):
        return rows
    return [Line(rows[0].number, " ".join(row.text for row in rows))]


def _inner_rows(array: list[Line]) -> Iterator[Line]:
    """In nested brackets a row ends at a bracket, however many lines it takes."""
    pieces: list[Line] = []
    for line in array:
        for piece in _BRACKET.split(line.text):
            if not _BRACKET.fullmatch(piece):
                if piece.strip(" \t,;"):
                    pieces.append(Line(line.number, piece))
            elif pieces:
                yield Line(pieces[0].number, " ".join(each.text for each in pieces))
                pieces = []
    yield from pieces


def _is_wrapped_list(lines: list[str]) -> bool:
    """Whether the lines in one pair of brackets continue each other. In MATLAB's syntax they are rows."""
    if ";" in "".join(lines).rstrip().removesuffix(";"):
        return False
    words = [line.replace(",", " ").split() for line in lines if line.strip(" \t,;")]
    widths = {len(row) for row in words}
    if len(words) < 2 or widths == {1}:
        return False
    # Indices and the point x stand in the first two columns of a table.
    if all(any(re.fullmatch("-?[0-9]+", word) for word in row[:2]) for row in words):
        return False
    two_real_columns = widths == {2} and not any(line.rstrip().endswith((",", "j")) for line in lines)
    return not two_real_columns
