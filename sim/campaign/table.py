"""The table of cases on disk, written and read a batch at a time so that its size does not matter."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from guidance.arrays import Columns
from guidance.runtime.errors import InputError
from guidance.runtime.formats import file_digest

_ROWS_PER_GROUP = 65_536
FORMULA_START = r"^(\s*[=+\-@])"
_STATUS_COLUMNS = ["status", "optimal_status"]
# Random floats do not compress; checksums let a reader tell a damaged page from a good one.
_WRITE_OPTIONS = {"compression": "none", "use_dictionary": _STATUS_COLUMNS, "write_page_checksum": True}


def to_arrow(columns: Columns) -> pa.Table:
    """NaN becomes null: an empty cell in a spreadsheet."""
    return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})


def write_table(path: Path, pieces: Iterable[pa.Table]) -> None:
    """Join the pieces in one Parquet file."""
    # Given a name with a colon in it, pyarrow would take it for a URI.
    with path.open("wb") as file, ExitStack() as stack:
        writer = None
        for group in _regroup(pieces):
            writer = writer or stack.enter_context(pq.ParquetWriter(file, group.schema, **_WRITE_OPTIONS))
            writer.write_table(group)


def table_to_bytes(table: pa.Table) -> bytes:
    """For a chunk, which has a checksum of its own and is only ever read whole."""
    options = _WRITE_OPTIONS | {"write_page_checksum": False, "write_statistics": False}
    pq.write_table(table, buffer := pa.BufferOutputStream(), **options)
    return bytes(buffer.getvalue())


def table_from_bytes(content: bytes) -> pa.Table:
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)


def _regroup(pieces: Iterable[pa.Table]) -> Iterator[pa.Table]:
    waiting: list[pa.Table] = []
    rows = 0
    for piece in pieces:
        waiting.append(piece)
        rows += len(piece)
        if rows >= _ROWS_PER_GROUP:
            yield pa.concat_tables(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pa.concat_tables(waiting)


class CaseTable:
    """A Parquet file whose row k is case k. Safe to share between threads."""

    def __init__(self, path: Path, sha256: str | None = None, fix: str = "make it again") -> None:
        """Only `sha256` covers the file's footer. `fix` is the advice if the file is damaged."""
        self.path, self._fix = path, fix
        self._arrived_bits: dict[int, np.ndarray] = {}
        with self._opened() as file:
            if sha256 and file_digest(path) != sha256:
                raise ValueError("its checksum differs")
            self._metadata = pq.read_metadata(file)
            self.count: int = self._metadata.num_rows
            self.schema: pa.Schema = self._metadata.schema.to_arrow_schema()
            self.names: list[str] = self.schema.names
            groups = map(self._metadata.row_group, range(self._metadata.num_row_groups))
            if sum(group.num_rows for group in groups) != self.count:
                raise ValueError("its rows do not add up")

    def batches(self, names: Sequence[str]) -> Iterator[Columns]:
        """The named columns and `arrived`, with NaN for null."""
        for index in range(self._metadata.num_row_groups):
            group = self._group(index, list(dict.fromkeys(names)))
            yield {name: group[name].to_numpy() for name in names} | {"arrived": self._arrived(index)}

    def _arrived(self, index: int) -> np.ndarray:
        """Kept as bits, since words are slow to read and every statistic asks."""
        if index not in self._arrived_bits:
            arrived = pc.equal(self._group(index, ["status"])["status"], "arrived")
            self._arrived_bits[index] = np.packbits(arrived.to_numpy())
        rows = self._metadata.row_group(index).num_rows
        return np.unpackbits(self._arrived_bits[index], count=rows).view(bool)

    def whole(self) -> pa.Table:
        return pa.concat_tables(self._groups())

    def head(self, count: int) -> Columns:
        """The first rows: a fair sample, since no sampling method orders its cases."""
        groups, rows = [], 0
        for group in self._groups():
            groups.append(group.slice(0, count - rows))
            rows += len(groups[-1])
            if rows == count:
                break
        table = pa.concat_tables(groups)
        return {name: table[name].to_numpy() for name in table.column_names}

    def rows(self, cases: Sequence[int]) -> list[dict[str, Any]]:
        found: dict[int, dict[str, Any]] = {}
        start = 0
        for index in range(self._metadata.num_row_groups):
            stop = start + self._metadata.row_group(index).num_rows
            if wanted := [case for case in cases if start <= case < stop]:
                rows = self._group(index, None).take([case - start for case in wanted]).to_pylist()
                found.update(zip(wanted, rows, strict=True))
            start = stop
        return [found[case] for case in cases]

    def tally(self, name: str) -> dict[Any, int]:
        """How often each value of a column occurs, the commonest first."""
        counts: dict[Any, int] = {}
        for group in self._groups([name]):
            for entry in pc.value_counts(group[name]).to_pylist():
                counts[entry["values"]] = counts.get(entry["values"], 0) + entry["counts"]
        return dict(sorted(counts.items(), key=lambda pair: (-pair[1], str(pair[0]))))

    def is_sound(self) -> bool:
        try:
            return sum(len(group) for group in self._groups()) == self.count
        except InputError:
            return False

    def write_csv(self, path: Path) -> None:
        """Numbers keep every digit. A label that a spreadsheet would run as a formula gets a leading '."""
        labelled = "label" in self.names
        with path.open("wb") as file:
            file.write((",".join(self.names) + "\n").encode())
            options = pyarrow.csv.WriteOptions(
                include_header=False, quoting_style="needed" if labelled else "none"
            )
            for group in self._groups():
                if labelled:
                    defused = pc.replace_substring_regex(group["label"], FORMULA_START, r"'\1")
                    group = group.set_column(self.names.index("label"), "label", defused)
                pyarrow.csv.write_csv(group, file, options)

    def _groups(self, names: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return (self._group(index, names) for index in range(self._metadata.num_row_groups))

    def _group(self, index: int, names: Sequence[str] | None) -> pa.Table:
        with self._opened() as file:
            parquet = pq.ParquetFile(file, metadata=self._metadata, page_checksum_verification=True)
            group = parquet.read_row_group(index, names, use_threads=False)
            if len(group) != self._metadata.row_group(index).num_rows or set(names or ()) - {
                *group.column_names
            }:
                raise ValueError("rows or columns are missing")
            return group

    @contextmanager
    def _opened(self) -> Iterator[pa.NativeFile]:
        try:
            with pa.OSFile(os.fsencode(self.path)) as file:
                yield file
        except (OSError, ValueError, KeyError, IndexError, pa.ArrowException) as error:
            state = "is damaged" if self.path.exists() else "is missing"
            raise InputError(f"{self.path} {state}; {self._fix}") from error
