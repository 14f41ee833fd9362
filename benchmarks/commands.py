"""Whole commands as a user runs them: wall time and peak memory."""

import os
import subprocess
import sys
import tempfile
import time


def _run(*arguments: str, cores: int | None = None) -> tuple[float, float]:
    """Seconds and megabytes."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "skipline", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    if cores and hasattr(os, "sched_setaffinity"):  # one worker would still write its files on another core
        os.sched_setaffinity(process.pid, sorted(os.sched_getaffinity(0))[:cores])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def _study(cases: int, *options: str, cores: int | None = None) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        return _run("montecarlo", "-n", str(cases), "--out", folder, *options, cores=cores)


def measure() -> dict[str, float]:
    _study(100)  # so that nothing below compiles
    _run("fly")
    turns = [(_run("fly")[0], _study(10_000)[0], _study(100)[0]) for _ in range(4)]
    fly_s, study_s, small_study_s = map(min, zip(*turns, strict=True))
    return {
        "help_s": min(_run("--help")[0] for _ in range(3)),
        "fly_s": fly_s,
        "default_study_s": study_s,
        "hundred_cases_s": small_study_s,
    }


def measure_millions() -> dict[str, float]:
    _study(100)
    _study(100, "apollo-11")
    turns = [[_study(1_000_000, "--workers", str(cores), cores=cores) for cores in (1, 2)] for _ in range(2)]
    (one_core_s, _), (seconds, megabytes) = map(min, zip(*turns, strict=True))
    banked_seconds, banked_megabytes = _study(1_000_000, "apollo-11")
    return {
        "million_cases_s": seconds,
        "million_cases_mb": megabytes,
        "million_cases_two_cores_over_one": one_core_s / seconds,
        "million_banked_cases_s": banked_seconds,
        "million_banked_cases_mb": banked_megabytes,
    }


def measure_ten_million() -> dict[str, float]:
    million, ten_million = _study(1_000_000), _study(10_000_000)
    return {
        "ten_million_cases_s": ten_million[0],
        "ten_million_cases_mb": ten_million[1],
        "ten_million_mb_over_million": ten_million[1] / million[1],
    }
