"""Column names that a file lists one to a line, as model listings, PDS labels and Tecplot's files do."""

import re
from collections.abc import Sequence
from pathlib import Path

from guidance.runtime.errors import InputError
from skipline.readers.lines import Line, lines_of
from skipline.readers.text import read_text

_MARKED = re.compile(
    r"""(?ix)\s* (?: col(?:umn)?\.?\s*\#?(\d{1,3}) \s*(?:[:=.)-]|\s(?:is|contains)\b|\s)
        | [(\[]?(\d{1,3})\s*[:=.)\]-] )
    \s*([^\W\d].*)"""
)
_UNMARKED = re.compile(r"\s*(\d{1,3})\s+([^\W\d].*)")
_PDS_KEY = re.compile(r"""\s*([A-Z_]+)\s*=\s*["']?([^"']*)""")


def legend_entry(line: Line) -> tuple[int, str] | None:
    """The number and text of a line such as "Column 2 is density (kg/m3)" or "2: density"."""
    match = _MARKED.match(line.text)
    return (int(match[1] or match[2]), match[3].strip()) if match else None


def numbered_legend(lines: Sequence[Line], width: int) -> dict[Line, tuple[int, str]]:
    """The lines that name a column, each with the column's index and name."""
    entries = {line: entry for line in lines if (entry := legend_entry(line))}
    # Without a mark, as in "1 Height, km", only a count through all the columns makes a legend.
    unmarked = {line: (int(m[1]), m[2].strip()) for line in lines if (m := _UNMARKED.match(line.text))}
    if {number for number, _ in unmarked.values()} >= set(range(1, width + 1)):
        entries |= unmarked
    numbers = {number for number, _ in entries.values()}
    first = 0 if numbers == set(range(width)) else 1
    return {
        line: (number - first, name)
        for line, (number, name) in entries.items()
        if 0 <= number - first < width
    }


def tecplot_headings(path: Path, lines: Sequence[Line]) -> list[str]:
    """The names after "VARIABLES =", which may run on over several lines."""
    text = "\n".join(line.text for line in lines)
    names = re.search(r"(?ims)^\s*VARIABLES\s*=(.*?)(?=^\s*(?:ZONE|TITLE)\b|\Z)", text)
    if names and re.search(r"(?i)\b(?:F|DATAPACKING)\s*=\s*BLOCK", text):
        raise InputError(
            f"{path} gives one variable after another (BLOCK); save it with a row for each POINT"
        )
    return [name.strip('"') for name in re.findall(r'"[^"]*"|[^\s,]+', names[1])] if names else []


def label_beside(path: Path) -> list[Line]:
    """The lines of a table's detached PDS label, if it has one."""
    labels = [path.with_suffix(suffix) for suffix in (".lbl", ".LBL") if path.suffix.lower() == ".tab"]
    return next((lines_of(read_text(label)) for label in labels if label.is_file()), [])


def pds_headings(lines: Sequence[Line]) -> list[str]:
    """A heading for each COLUMN object of a PDS label, with its unit and anything that scales it."""
    columns: list[dict[str, str]] = []
    is_inside = False
    for match in filter(None, (_PDS_KEY.match(line.text) for line in lines)):
        key, value = match[1], match[2].strip()
        if key in ("OBJECT", "END_OBJECT"):
            is_inside = (key, value) == ("OBJECT", "COLUMN")
            columns += [{}] * is_inside
        elif is_inside:
            columns[-1][key] = value
    return [_pds_heading(column) for column in columns]


def _pds_heading(column: dict[str, str]) -> str:
    unit = column.get("UNIT", column.get("UNITS", "")).replace("N/A", "")
    factor, offset = column.get("SCALING_FACTOR", "1"), column.get("OFFSET", "0")
    if not re.fullmatch(r"1\.?0*|N/A", factor):
        unit = f"{factor} {unit}"
    if not re.fullmatch(r"0\.?0*|N/A", offset):
        unit = f"{unit}, offset {offset}"
    return column.get("NAME", "") + (f" ({unit})" if unit else "")
