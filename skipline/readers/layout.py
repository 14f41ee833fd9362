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

_COMMENT_MARK = re.compile(r"""^\s*"?(?:#(?!N/A)|%|!|//)+""")
_TRAILING_COMMENT = re.compile(r"\s+(?:#|!|//)\s.*")
_RULE = re.compile(r"""[-=_*+|:;,~"\s]*""")
_LEGEND = re.compile(r"(?i)\W*(?:col(?:umn)?\.?\s*)?(\d+)\s*[:=.)-]\s*([^\W\d].*)")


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
    data = [
        index for index, line in enumerate(lines) if shape and not line.is_comment and shape.is_data(line)
    ]
    if not shape or not data:
        raise InputError(f"{path} has no rows of numbers; expected a table with a line of column names")
    header, headings = _find_headings(lines[: data[0]], shape, is_known_heading)
    start, end = _extent(lines, shape, header, data[0], data[-1])
    header_texts = {line.text for line in lines[header:start]} if header is not None else set()
    body = [line for line in lines[start:end] if line.text not in header_texts]
    remarks = [
        line for line in (*lines[:start], *lines[end:]) if line.text not in header_texts or not headings
    ]
    rows = [Row(line.number, shape.cells(line)) for line in body if not line.is_comment]
    width = len(headings) or shape.width
    for row in rows:
        if len(row.cells) > width or (shape.separator == SPACES and len(row.cells) != width):
            raise InputError(
                f"{path}, line {row.line}: {quote(shape.separator.join(row.cells))} has {len(row.cells)} values "
                f"where the table has {width} columns; correct the line, or start it with #"
            )
    skipped = [line for line in lines[start if header is None else header :] if line.is_comment]
    notes = [
        f"skipped line {line.number}, a row marked as a comment" for line in skipped if shape.is_data(line)
    ]
    notes += [
        f"skipped line {line.number}, {quote(line.text)}" for line in lines[end:] if not line.is_comment
    ]
    texts = [line.text for line in remarks]
    return Table(path, headings or _legend(texts, width), rows, texts, notes[:5])


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), start=1):
        line = unicodedata.normalize("NFKC", line).replace("\u2212", "-").replace("\u2013", "-")
        bare = _COMMENT_MARK.sub("", line)
        if not _RULE.fullmatch(bare):
            yield _Line(number, bare, bare != line)


def _split(text: str, separator: str) -> list[str]:
    try:
        cells = next(
            csv.reader(
                [" ".join(text.split()) if separator == SPACES else text],
                delimiter=separator,
                skipinitialspace=True,
            ),
            [],
        )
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
        rows = [row for row in rows if separator != SPACES or 2 * sum(map(is_number, row)) > len(row)]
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
    # Of lines that are equally good, the nearest to the data; of lines that name nothing, the top of its block.
    header = max(candidates, key=lambda index: (sum(map(is_known, candidates[index])), index))
    if not any(map(is_known, candidates[header])):
        if lines[header].is_comment and any(_LEGEND.match(line.text) for line in lines):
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
    text = line.text.strip()
    own = _split(line.text, shape.separator)
    is_delimited = shape.separator != SPACES and len(own) > (1 if short else shape.numeric[-1])
    # Names and units are often set apart less strictly than the numbers under them.
    words = re.findall(
        r"""(?:"[^"]*"|\([^)]*\)|\[[^]]*]|[^\s([]+)(?:,\s*\S+|\s*\([^)]*\)|\s*\[[^]]*])?""", text
    )
    readings = [re.split(r"\s*\t\s*", text), re.split(r"\s{2,}", text), own, words, _split(text, ",")]
    readings.append(re.split(r"(?<=[])])\s+", text))
    fitting = [cells for cells in readings if len(cells) == shape.width]
    if shape.separator != SPACES and len(own) == shape.width:
        fitting.insert(0, own)
    for cells in [*fitting, *([own] if is_delimited else [])]:
        if not any(is_number(cells[column]) for column in shape.numeric if column < len(cells)):
            return [cell.strip('"') for cell in cells]
    return None


def _extent(lines: list[_Line], shape: _Shape, header: int | None, first: int, last: int) -> tuple[int, int]:
    """The span of the rows. Damaged ones at either end are inside it, so that they are reported, not dropped."""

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
