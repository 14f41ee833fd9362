"""Finds the table in a text file: its separator, its headings, its rows and the text around it."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from guidance.errors import InputError
from skipline.readers.numbers import is_missing, is_number
from skipline.readers.table import Row, Table
from skipline.readers.text import read_text
from skipline.wording import quote

SPACES = " "
LINES_SAMPLED = 500
NOTES_SHOWN = 5

# A mark may stand inside an opening quote. A spreadsheet's errors, such as #DIV/0!, are values.
_COMMENT_MARK = re.compile(r"""^\s*("?)(?:#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|NULL!)|%|!|//)+""")
_TRAILING_COMMENT = re.compile(r"\s+(?:#|!|//)\s.*")
_RULE = re.compile(r"""[-=_*+|:;,~"\s]*""")
# Between spaces: a name, with any unit that follows it after a comma, in brackets or bare.
_HEADING = re.compile(
    r"""(?: "[^"]*" | \([^)]*\) | \[[^]]*] | [^\s([,]+ )
    (?: ,\s*\S+ | \s*\([^)]*\) | \s*\[[^]]*] | \s+(?:k?m|ft|deg|K|Pa|\S+/\S+)(?!\S) )?""",
    re.VERBOSE,
)
_LEGEND = re.compile(r"(?i)\s*(?:col(?:umn)?\.?\s*)?(\d+)\s*[:=.)-]\s*([^\W\d].*)")


class _Line(NamedTuple):
    number: int
    text: str  # without its comment mark
    is_comment: bool


class _Shape(NamedTuple):
    """What most rows of data look like."""

    separator: str
    width: int
    numeric: list[int]  # the columns that hold numbers

    def cells(self, line: _Line) -> list[str]:
        cells = _split(_TRAILING_COMMENT.sub("", line.text), self.separator)
        # Tabs that line columns up by eye leave empty cells that are no columns.
        is_padded = self.separator == "\t" and sum(map(bool, cells)) == self.width
        return [cell for cell in cells if cell] if is_padded else cells

    def numbers_in(self, line: _Line) -> int:
        cells = self.cells(line)
        return sum(is_number(cells[column]) for column in self.numeric if column < len(cells))

    def is_data(self, line: _Line) -> bool:
        cells = self.cells(line)
        if len(cells) <= self.numeric[-1] or (self.separator == SPACES and len(cells) != self.width):
            return False
        filled = [cells[column] for column in self.numeric if not is_missing(cells[column])]
        return bool(filled) and all(map(is_number, filled))


def read_table(path: Path, is_known_heading: Callable[[str], bool]) -> Table:
    """`is_known_heading` tells the line of column names from a title or a line of units."""
    lines = list(_lines(read_text(path)))
    shape = _find_shape([line for line in lines if not line.is_comment][:LINES_SAMPLED])
    data = _data_lines(lines, shape, is_known_heading) if shape else []
    if not shape or not data:
        raise InputError(f"{path} has no rows with two or more numbers; expected a table with named columns")
    header, headings = _find_headings(lines[: data[0]], shape, is_known_heading)
    start, end = _extent(lines, shape, header, data[0], data[-1])
    top = start if header is None else header
    heading_texts = {line.text for line in lines[top:start]}  # repeated on each page of a printout
    body = [line for line in lines[start:end] if not line.is_comment and line.text not in heading_texts]
    width = len(headings) or shape.width
    rows = [_row(path, line, shape, width) for line in body]
    remarks = [line.text for line in (*lines[:top], *lines[end:])]
    remarks += [f"units: {line.text}" for line in lines[top + 1 : start]]
    commented = [line for line in lines[top:] if line.is_comment and shape.is_data(line)]
    notes = [f"skipped line {line.number}, a row marked as a comment" for line in commented]
    notes += [
        f"skipped line {line.number}, {quote(line.text)}" for line in lines[end:] if not line.is_comment
    ]
    if len(notes) > NOTES_SHOWN:
        notes[NOTES_SHOWN:] = [f"skipped {len(notes) - NOTES_SHOWN} more lines"]
    return Table(path, headings or _legend(remarks, width), rows, remarks, notes)


def _data_lines(lines: list[_Line], shape: _Shape, is_known: Callable[[str], bool]) -> list[int]:
    """Numbers above the first line that names the columns belong to the title."""
    data = [index for index, line in enumerate(lines) if not line.is_comment and shape.is_data(line)]
    for index, line in enumerate(lines[: data[len(data) // 2]] if data else []):
        if sum(map(is_known, _as_headings(line, shape) or [])) >= 2 and not (
            line.is_comment and index > data[0]
        ):
            return [row for row in data if row > index]
    return data


def _row(path: Path, line: _Line, shape: _Shape, width: int) -> Row:
    cells = shape.cells(line)
    if len(cells) > width or (shape.separator == SPACES and len(cells) != width):
        raise InputError(
            f"{path}, line {line.number}: {quote(line.text)} has {len(cells)} values, not {width}; "
            "correct the line, or start it with #"
        )
    return Row(line.number, cells)


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), start=1):
        line = unicodedata.normalize("NFKC", line).replace("\u2212", "-").replace("\u2013", "-")
        bare = _COMMENT_MARK.sub(r"\1", line)
        if not _RULE.fullmatch(bare):
            yield _Line(number, bare, bare != line)


def _split(text: str, separator: str) -> list[str]:
    text = " ".join(text.split()) if separator == SPACES else text
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [text]
    cells = [cell.strip().removeprefix("=").strip("'\"").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _find_shape(lines: list[_Line]) -> _Shape | None:
    best: tuple[str, list[list[str]]] = SPACES, []
    for separator in ("\t", ";", "|", ",", SPACES):
        rows = [_split(_TRAILING_COMMENT.sub("", line.text), separator) for line in lines]
        rows = [row for row in rows if sum(map(is_number, row)) >= 2 and not any(map(_is_unsplit, row))]
        # Words among the numbers are a sign of prose, which spaces would split as readily as a table.
        rows = [row for row in rows if separator != SPACES or 2 * sum(map(is_number, row)) >= len(row)]
        if len(rows) > len(best[1]):
            best = separator, rows
    separator, rows = best
    if not rows:
        return None
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    rows = [row for row in rows if len(row) == width]
    numeric = [
        column for column in range(width) if 2 * sum(is_number(row[column]) for row in rows) > len(rows)
    ]
    return _Shape(separator, width, numeric) if numeric else None


def _is_unsplit(cell: str) -> bool:
    """Whether a cell is several numbers, which shows that the separator is another."""
    return not is_number(cell) and all(map(is_number, re.split(r"[\s;|]+", cell)))


def _find_headings(
    lines: list[_Line], shape: _Shape, is_known: Callable[[str], bool]
) -> tuple[int | None, list[str]]:
    """Which line names the columns, and each column's name with any unit from the lines under it."""
    candidates = {index: cells for index, line in enumerate(lines) if (cells := _as_headings(line, shape))}
    if not candidates:
        return None, []
    # The line that names most columns, the nearest if several do; if none does, the top of the last block.
    header = max(candidates, key=lambda index: (sum(map(is_known, candidates[index])), index))
    if not any(map(is_known, candidates[header])):
        if any(_LEGEND.match(line.text) for line in lines):
            return None, []
        while header - 1 in candidates and not lines[header - 1].is_comment:
            header -= 1
    headings = candidates[header]
    for line in lines[header + 1 :]:
        if shape.numbers_in(line) < 2 and _is_unit_row(units := _as_headings(line, shape, short=True) or []):
            units += [""] * len(headings)
            headings = [_with_unit(name, unit) for name, unit in zip(headings, units, strict=False)]
    return header, headings


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("[]() ")
    return name if is_missing(unit) else f"{name} ({unit})"


def _is_unit_row(cells: list[str]) -> bool:
    return bool(cells) and all(len(cell.split()) <= 3 for cell in cells)


def _as_headings(line: _Line, shape: _Shape, short: bool = False) -> list[str] | None:
    """The line as one text for each column, if it can be read so. A `short` line may end early."""
    if _LEGEND.match(line.text) or (shape.numbers_in(line) and len(shape.cells(line)) == shape.width):
        return None
    text = line.text.strip()
    own = _split(line.text, shape.separator)
    is_delimited = shape.separator != SPACES and len(own) > (1 if short else shape.numeric[-1])
    # Names and units are often set apart less strictly than the numbers under them.
    words = _HEADING.findall(text)
    readings = [re.split(r"\s*\t\s*", text), re.split(r"\s{2,}", text), own, words, _split(text, ",")]
    readings.append(re.split(r"(?<=[])])\s+", text))
    fitting = [cells for cells in readings if len(cells) == shape.width]
    if is_delimited:
        is_padded = shape.separator == "\t" and len(own) != shape.width and "" in own
        fitting.insert(len(fitting) if is_padded or len(own) <= shape.numeric[-1] else 0, own)
    for cells in fitting:
        if not any(is_number(cells[column]) for column in shape.numeric if column < len(cells)):
            return [cell.strip('"') for cell in cells]
    return None


def _extent(lines: list[_Line], shape: _Shape, header: int | None, first: int, last: int) -> tuple[int, int]:
    """The span of the rows, with damaged ones at either end, so that they are reported and not dropped."""

    def is_row(line: _Line) -> bool:
        cells = shape.cells(line)
        is_prose = shape.separator == SPACES and len(cells) != shape.width and not all(map(is_number, cells))
        return not line.is_comment and not is_prose and shape.numbers_in(line) > 0

    start = first
    while start > 0 and is_row(lines[start - 1]):
        if header is None and len(shape.cells(lines[start - 1])) != shape.width:
            break
        start -= 1
    return start, 1 + max(index for index in range(last, len(lines)) if is_row(lines[index]))


def _legend(texts: list[str], width: int) -> list[str]:
    """Headings from lines such as "Column 2: density (kg/m3)"; empty where there is none."""
    named = {int(match[1]): match[2].strip() for match in map(_LEGEND.match, texts) if match}
    return [named.get(column + 1, "") for column in range(width)]
