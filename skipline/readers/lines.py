"""A file's text as numbered lines, and a line as cells."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

SPACES = " "
MOST_LINES_IN_A_CELL = 20

# A mark may stand inside an opening quote. A spreadsheet's errors, such as #DIV/0!, are values.
_COMMENT_MARK = re.compile(r"""^\s*("?)(?:#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|NULL!)|%|!|//)+""")
_TRAILING_COMMENT = re.compile(r"\s+(?:#|!|//)\s")
_RULE = re.compile(r"""[-=_*+|:;,~"\s]*""")
_SETTING = re.compile(r"\s*[^\W\d][^=]*(?:\s=|=\s)")
_RAISED_POWER = re.compile("(?<=10)(?=[\u207a\u207b\u2070\u00b9\u00b2\u00b3\u2074-\u2079])")
# A quote with a separator right after it is a ditto mark, which opens nothing.
_OPENS_CELL = re.compile(r'(?:^|[,;\t|]) *"(?![,;\t|])(?:[^"]|"")*+$')
_CLOSES_CELL = re.compile(r'(?:[^"]|"")*+" *(?:[,;\t|]|$)')


class Line(NamedTuple):
    number: int
    text: str  # without its comment mark
    is_comment: bool

    @property
    def is_setting(self) -> bool:
        """Whether it has the form `key = value`."""
        return "=" in self.text and _SETTING.match(self.text) is not None

    @property
    def trailing_comment(self) -> str:
        return self._parts()[1]

    def cells(self, separator: str) -> list[str]:
        return split_cells(self._parts()[0], separator)

    def _parts(self) -> tuple[str, str]:
        for mark in _TRAILING_COMMENT.finditer(self.text):
            if self.text.count('"', 0, mark.start()) % 2 == 0:
                return self.text[: mark.start()], self.text[mark.end() :]
        return self.text, ""


def lines_of(text: str) -> list[Line]:
    """Without blank lines and rules."""
    # Normalising alone would turn ten with a raised 3 into 103, and the ordinal sign for degrees into o.
    text = unicodedata.normalize("NFKC", _RAISED_POWER.sub("^", text).replace("\u00ba", "\u00b0"))
    lines = []
    for number, line in _records(text.replace("\u2212", "-").replace("\u2013", "-").split("\n")):
        bare = _COMMENT_MARK.sub(r"\1", line)
        if not _RULE.fullmatch(bare):
            lines.append(Line(number, bare, bare != line))
    return lines


def split_cells(text: str, separator: str) -> list[str]:
    text = " ".join(text.split()) if separator == SPACES else text
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [text]
    cells = [cell.strip().removeprefix("=").strip("'\"").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _records(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Lines with their numbers; those that a quoted cell spans come as one."""
    start = 0
    while start < len(lines):
        record, end = lines[start], start + 1
        while record.count('"') % 2 and _OPENS_CELL.search(record) and not record.startswith("#"):
            following = range(end, min(end + MOST_LINES_IN_A_CELL, len(lines)))
            last = next((index for index in following if '"' in lines[index].replace('""', "")), None)
            if last is None or not _CLOSES_CELL.match(lines[last]):
                break
            record, end = "\n".join(lines[start : last + 1]), last + 1
        yield start + 1, record
        start = end
