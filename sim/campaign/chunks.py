"""The parts of a table that is under way. Each is saved as it is computed, so a stopped run can go on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from guidance.runtime import files
from guidance.runtime.errors import InputError
from guidance.runtime.folder_kinds import CHUNK
from guidance.runtime.formats import digest
from guidance.runtime.output_folder import OutputFolder
from sim.campaign.table import table_from_bytes, table_to_bytes


@dataclass(frozen=True)
class Chunks:
    """The files chunks/STEM-FIRST-LAST-CHECKSUM.parquet of a folder."""

    folder: OutputFolder
    stem: str

    def completed(
        self,
        plan: Sequence[range],
        compute: Callable[[list[range]], Iterator[pa.Table]],
        report: Callable[[int], None],
    ) -> Iterator[pa.Table]:
        """Each chunk in order, from disk or newly computed and saved. `report` is told the cases done.

        The caller joins them while workers go on.
        """
        saved = self.saved()
        missing = [numbers for numbers in plan if numbers not in saved]
        computed, done = compute(missing), sum(map(len, plan)) - sum(map(len, missing))
        report(done)
        for numbers in plan:
            if numbers in saved:
                yield self._read(saved[numbers])
                continue
            self.save(numbers, table := next(computed))
            report(done := done + len(numbers))
            yield table

    def names(self) -> list[str]:
        found = (f"chunks/{path.name}" for path in (self.folder.path / "chunks").glob(f"{self.stem}-*"))
        return sorted(name for name in found if CHUNK.fullmatch(name) and self.folder.is_own_name(name))

    def saved(self) -> dict[range, str]:
        """The files of the chunks that are whole, by their cases. Damaged ones are deleted."""
        saved = {}
        for name in self.names():
            if numbers := self._sound(name)[1]:
                saved[numbers] = name
            else:
                self.folder.remove(name)
        return saved

    def save(self, numbers: range, table: pa.Table) -> None:
        content = table_to_bytes(table)
        name = f"{self.stem}-{numbers[0]:09d}-{numbers[-1]:09d}-{digest(content)[:16]}.parquet"
        path = self.folder.path / "chunks" / name
        with files.filling(scratch := files.scratch_beside(path), path):
            scratch.write_bytes(content)
        scratch.replace(path)

    def remove(self) -> None:
        for name in self.names():
            self.folder.remove(name)

    def _read(self, name: str) -> pa.Table:
        content, numbers = self._sound(name)
        if not numbers:
            raise InputError(f"{self.folder.path / name} changed during the run; go on with --resume")
        return table_from_bytes(content)

    def _sound(self, name: str) -> tuple[bytes, range]:
        """Its contents and its cases; no cases if it is damaged."""
        content = (self.folder.path / name).read_bytes()
        ((first, last, checksum),) = CHUNK.findall(name)
        return content, range(int(first), int(last) + 1) if digest(content)[:16] == checksum else range(0)
