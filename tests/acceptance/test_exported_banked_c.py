"""The banked laws as C, compiled with gcc and closed around the true vehicle and sensors."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import skipline
from benchmarks.c_banked_flights import Linked, Shadowed, flying_the_export
from benchmarks.c_flights import SANITIZED, gcc
from benchmarks.exported_c import compiled_bytes
from sim.sampling import Sampler
from sim.study.evaluate import fly_and_judge
from skipline.commands.export.banked.bench import PythonComputer, fly_on_bench
from skipline.vehicles.kind import vehicle_of

LEAST_SUCCESS = {"apollo-11": 0.999, "artemis-1": 0.999, "msl": 0.999}
BAD_READING, LOST, REVERSING = 8, 16, 32


def exported(factory, name, precision):
    return Path(skipline.export(name, out=factory.mktemp(name), precision=precision)["out"])


@pytest.fixture(scope="module")
def floats(tmp_path_factory):
    return {name: exported(tmp_path_factory, name, "float") for name in LEAST_SUCCESS}


@pytest.fixture(scope="module")
def msl(floats, tmp_path_factory):
    return {"float": floats["msl"], "double": exported(tmp_path_factory, "msl", "double")}


def model_and_cases(name, count, overrides=None):
    scenario = skipline.load_scenario(name, overrides=overrides)
    model = vehicle_of(scenario).model()
    return model, Sampler(scenario.study_dispersions(), model.inputs, 0, count).cases(np.arange(count))


def run(folder, arguments):
    gcc(folder, f"{arguments} -lm -o program")
    return subprocess.run(["./program"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("name", LEAST_SUCCESS)
def test_float_lands_2000_dispersed_cases(floats, name):
    model, cases = model_and_cases(name, 2000)
    flown = fly_and_judge(flying_the_export(model, Linked.of(floats[name])), cases)
    assert flown["success"].mean() >= LEAST_SUCCESS[name]
    assert np.median(flown["heat_j_m2"]) == pytest.approx(np.median(model.fly(cases)["heat_j_m2"]), rel=1e-3)
    assert run(floats[name], "skipline.c selftest.c").returncode == 0


def test_double_matches_python_on_every_call_and_the_simulator_at_the_end(tmp_path):
    overrides = {"guidance.interval": "2 s"}
    skipline.export("apollo-11", out=tmp_path, overrides=overrides)
    model, cases = model_and_cases("apollo-11", 2, overrides)
    both = Shadowed(Linked.of(tmp_path), PythonComputer(model.piloting.pilot))
    flown, simulated = fly_on_bench(model, cases, both), model.fly(cases)
    assert len(both.differences_rad) == np.ceil(flown["flight_time_s"] / 2).sum()
    assert max(both.differences_rad) < 1e-8
    assert flown["miss_distance_m"] == pytest.approx(simulated["miss_distance_m"], abs=1.0)
    assert any(status & REVERSING for status in both.statuses)
    assert not any(status & (BAD_READING | LOST) for status in both.statuses)


@pytest.mark.parametrize("precision", ["double", "float"])
def test_under_the_sanitizers_bad_input_gets_a_status_and_a_safe_command(msl, precision):
    shutil.copy(Path(__file__).parents[1] / "c" / "hostile_banked.c", msl[precision])
    gcc(msl[precision], f"{SANITIZED} -c skipline.c")
    for program in ("-DRADIUS_M=3396190 hostile_banked.c", "selftest.c"):
        result = run(msl[precision], f"{SANITIZED} skipline.o {program}")
        assert result.returncode == 0 and "PASS" in result.stdout, result.stdout + result.stderr


@pytest.mark.parametrize("precision", ["double", "float"])
def test_it_has_no_globals_and_needs_only_libm(msl, precision):
    assert compiled_bytes(msl[precision])["global_bytes"] == 0
    needed = subprocess.check_output(["nm", "-u", "-j", "skipline.o"], cwd=msl[precision], text=True).split()
    libm = ("sin", "cos", "sincos", "atan2", "exp", "log", "sqrt", "floor")
    assert set(needed) <= {name + "f" * (precision == "float") for name in libm}


def test_the_selftest_notices_damage(msl, tmp_path):
    folder = shutil.copytree(msl["float"], tmp_path / "copy")
    source = (folder / "skipline.c").read_text()
    (folder / "skipline.c").write_text(source.replace("2.0f * framed", "2.1f * framed"))
    result = run(folder, "-O0 skipline.c selftest.c")
    assert (result.returncode, "FAIL" in result.stdout) == (1, True)


def test_one_source_serves_every_banked_law(floats):
    assert len({(folder / "skipline.c").read_bytes() for folder in floats.values()}) == 1


def test_a_key_of_the_planar_capsule_is_refused(tmp_path):
    with pytest.raises(skipline.InputError, match=r"takes guidance\.interval, guidance\.adaptive"):
        skipline.export("msl", out=tmp_path, overrides={"guidance.longest_interval": "4 s"})
