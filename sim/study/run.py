"""Fly the cases that a folder still lacks, and write its table and summary."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa

from guidance.errors import InputError
from guidance.progress import Progress
from guidance.workers import WorkerPool
from sim.sampling import Sampler
from sim.study.drivers import rank_drivers
from sim.study.evaluate import StudyJob, evaluate_chunk, starting_optimum
from sim.study.folder import CSV, SUMMARY, TABLE, StudyFolder
from sim.study.manifest import VERSION, Manifest
from sim.study.perfect_sensors import miss_with_perfect_sensors
from sim.study.statistics import summarize
from sim.study.table import CaseTable, read_if_sound, write_table


def complete_study(
    folder: StudyFolder,
    manifest: Manifest,
    job: StudyJob,
    pool: WorkerPool,
    workers: int | None,
    progress: Progress,
) -> None:
    """Every step can be repeated, so this also resumes. `workers` threads read the table for statistics."""
    if not _has_whole_table(folder, manifest):
        write_table(folder.path / TABLE, _saved_chunks(folder, manifest, job, pool, progress))
    folder.remove_chunks()
    table = CaseTable(folder.path / TABLE)
    if CSV in manifest.files:
        table.write_csv(folder.path / CSV)

    summary = _identity(manifest, job) | summarize(table, job.tolerance, workers)
    summary["perfect_sensors"] = miss_with_perfect_sensors(job)
    summary["drivers"] = rank_drivers(job, pool, progress)
    folder.write(SUMMARY, (json.dumps(summary, indent=2) + "\n").encode())


def _identity(manifest: Manifest, job: StudyJob) -> dict[str, Any]:
    return {
        "version": VERSION,
        "scenario": manifest.scenario_name,
        "law": manifest.law_name,
        "seed": manifest.seed,
        "sampling": job.source.dispersions.sampling if isinstance(job.source, Sampler) else "entries",
    }


def _has_whole_table(folder: StudyFolder, manifest: Manifest) -> bool:
    try:
        table = CaseTable(folder.path / TABLE)
    except InputError:
        return False
    return table.count == manifest.cases and table.is_sound()


def _saved_chunks(
    folder: StudyFolder, manifest: Manifest, job: StudyJob, pool: WorkerPool, progress: Progress
) -> Iterator[pa.Table]:
    """Each chunk in order, from disk or newly flown and saved. The caller joins them while workers fly on."""
    chunks = manifest.chunks()
    missing = [numbers for numbers in chunks if read_if_sound(folder.chunk_path(numbers), numbers) is None]
    if missing and missing[0].start < job.optimal_count:
        job = replace(job, start=starting_optimum(job.setup.problem, job.source))
    flown = pool.map(evaluate_chunk, job, missing)
    unsaved = set(missing)
    done = manifest.cases - sum(map(len, missing))
    progress("Flying", done, manifest.cases)
    for numbers in chunks:
        if numbers in unsaved:
            table = next(flown)
            write_table(folder.chunk_path(numbers), [table])
            done += len(numbers)
            progress("Flying", done, manifest.cases)
        elif (table := read_if_sound(folder.chunk_path(numbers), numbers)) is None:
            raise InputError(
                f"{folder.chunk_path(numbers)} changed during the run; resume the study (--resume)"
            )
        yield table
