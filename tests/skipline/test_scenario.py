import json
import math
import pickle
import subprocess
import sys
from typing import ClassVar

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field, ValidationError

from guidance.model.planar.equations import HeatModel, heat_rate
from skipline import InputError, Scenario, load_scenario
from skipline.readers.units import SPEED
from skipline.scenario import BaseScenario, builtin_names, differing_keys

FOOT, SLUG, BTU_FT2 = 0.3048, 14.593903, 11356.53
TABLE = "altitude (km),density (kg/m3)\n0,1.2\n50,1e-3\n130,1e-8\n"


def test_builtin_is_the_reports_problem():
    problem = load_scenario().problem()
    assert problem.entry == pytest.approx((35000 * FOOT, math.radians(-5.75), 400000 * FOOT))
    assert problem.target == pytest.approx((1650 * FOOT, 75000 * FOOT, 1500 * 5280 * FOOT))
    assert problem.vehicle.reference_area_m2 / problem.vehicle.mass_kg == pytest.approx(0.5 * FOOT**2 / SLUG)
    # Report (2.3) to (2.5) in its own units, at 30,000 ft/s and 180,000 ft.
    ratio = math.exp(-180000 / 23500)
    printed = 2e-8 * 30000**3 * math.sqrt(0.0023769 * ratio / 4) + 7.5 * 4 * ratio**1.5 * 3**12.5
    density, speed = float(problem.atmosphere.density_kg_m3(180000 * FOOT)), 30000 * FOOT
    model = HeatModel.of(problem.heating, problem.vehicle)
    computed = heat_rate(model, speed, math.sqrt(density), density**1.5 * speed**12.5)
    assert computed == pytest.approx(printed * BTU_FT2, rel=1e-6)


def test_a_flight_does_not_import_the_fit():
    code = "import sys, skipline; skipline.fly(); sys.exit('fits.feedback_fit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_common_units_need_no_heavy_import():
    code = (
        "import sys, skipline; skipline.load_scenario('lunar-return-stress', {'target.range': '2400 km'})"
        ".problem(); sys.exit(bool({'pint', 'scipy', 'numba'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("name", builtin_names())
def test_builtins_round_trip(name, tmp_path):
    scenario = load_scenario(name)
    (tmp_path / "copy.toml").write_text(scenario.to_toml())
    copies = [load_scenario(tmp_path / "copy.toml"), pickle.loads(pickle.dumps(scenario))]
    copies.append(type(scenario).from_dict(json.loads(json.dumps(scenario.to_dict(), allow_nan=False))))
    assert {scenario, *copies} == {scenario}
    assert scenario.name == name


@settings(derandomize=True, database=None, max_examples=25, deadline=None)
@given(st.floats(2e3, 2e4), st.floats(-89, 89))
def test_numbers_round_trip_exactly(speed, angle):
    scenario = load_scenario().with_number("entry.speed", speed).with_number("entry.flight_path_angle", angle)
    copy = Scenario.from_dict(scenario.to_dict())
    assert copy.number("entry.speed") == (speed, SPEED)
    assert copy.entry.flight_path_angle_deg == angle


def test_number_covers_plain_unset_and_whole_values():
    scenario = load_scenario()
    assert scenario.number("vehicle.drag_mean") == (0.88, None)
    assert scenario.number("dispersions.mass.sigma")[0] is None
    assert scenario.with_number("truth.steps_per_interval", 4).truth.steps_per_interval == 4
    with pytest.raises(InputError, match="not a number"):
        scenario.number("guidance.law")


def test_overrides_quoted_unquoted_and_cleared():
    base = load_scenario()
    changed = base.with_overrides(
        {"target.range": '"1000 mi"', "limits.load": "10", "limits.control": "16 deg"}
    )
    assert differing_keys(base, changed) == ["limits.control", "limits.load", "target.range"]
    assert changed.problem().limits == (math.radians(16), 10, None)
    assert (
        changed.with_overrides({"limits.load": "none", "limits.control": None, "target.range": "1500 mi"})
        == base
    )
    with pytest.raises(ValidationError):
        base.entry.speed_m_s = 1.0


def test_truth_differs_from_design():
    overrides = {"truth.lift_scale": 0.9, "truth.drag_scale": "1.1", "truth.density_scale": 2}
    scenario = load_scenario(overrides=overrides | {"truth.atmosphere": "us1976"})
    truth, design = scenario.truth_problem(), scenario.problem()
    assert truth.vehicle[3:] == pytest.approx((0.88 * 1.1, 0.52 * 1.1, -0.505 * 0.9))
    assert truth.atmosphere.density_kg_m3(100e3) == pytest.approx(2 * 5.604e-7, rel=1e-3)
    assert design.atmosphere.density_kg_m3(23500 * FOOT) == pytest.approx(1.225 / math.e, rel=1e-5)
    thinner = load_scenario(overrides={"truth.atmosphere.scale_height": "7 km"}).truth_problem()
    assert thinner.atmosphere.density_kg_m3(7e3) == pytest.approx(1.225 / math.e, rel=1e-5)


def test_files_inherit_and_stand_alone(tmp_path):
    (tmp_path / "air").mkdir()
    (tmp_path / "air/my.csv").write_text(TABLE)
    parent = 'base = "lunar-return"\natmosphere = "my.csv"\n[guidance]\nlaw = "my.law"'
    (tmp_path / "air/parent.toml").write_text(parent)
    (tmp_path / "child.toml").write_text('base = "air/parent.toml"\nvehicle.mass = "5000 kg"', "utf-16")
    scenario = load_scenario(tmp_path / "child.toml")
    (tmp_path / "air/my.csv").unlink()
    assert (scenario.name, scenario.description, scenario.vehicle.mass_kg) == ("child", None, 5000)
    assert scenario.with_overrides({"limits.load": 9}).guidance.law == str(tmp_path / "air/my.law")
    assert str(tmp_path) not in scenario.to_toml()
    copy = Scenario.from_dict(scenario.to_dict())
    assert copy == scenario
    assert copy.problem().atmosphere.density_kg_m3(50e3) == pytest.approx(1e-3)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("entry.sped", "1 m/s", 'unknown key "entry.sped"; did you mean "entry.speed"?'),
        ("entri.speed", "1 m/s", 'did you mean "entry.speed"?'),
        ("limits.lod", "none", 'did you mean "limits.load"?'),
        ("range", "1 km", 'did you mean "target.range"?'),
        ("entry.speed.x", "1", 'did you mean "entry.speed"?'),
        ("entry", "3", "entry = 3: this is a table"),
        ("entry.speed", "35000", "entry.speed = 35000: the unit is missing"),
        (
            "entry.speed",
            "35000 km/s",
            'entry.speed = "35000 km/s": must be above 0 m/s and at most 100,000 m/s',
        ),
        ("entry.speed", "none", "missing entry.speed"),
        ("vehicle.mass", "-1 kg", 'vehicle.mass = "-1 kg": must be above 0 kg'),
        ("vehicle.drag_mean", "inf", "expected a finite number"),
        ("vehicle.drag_mean", "true", "not a switch"),
        ("vehicle.drag_mean", "1 m", "a plain number"),
        ("vehicle.drag_mean", "0.3", "smaller in size"),
        ("guidance.interval", "1e-9 s", "at least 0.01 s and at most 30 s"),
        ("truth.steps_per_interval", "1.5", "whole number"),
        ("truth.atmosphere", "us76", 'did you mean "us1976"?'),
        ("truth.atmosphere", "absent.csv", "cannot read absent.csv"),
        ("atmosphere.f107", "100", 'does not apply to the model "exponential"'),
        ("atmosphere", '{model = "nrlmsis", date = "1/2/2024"}', '"2024-03-20"'),
    ],
)
def test_bad_overrides_name_the_cause(key, value, message):
    with pytest.raises(InputError) as caught:
        load_scenario(overrides={key: value})
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[entry]\nspeed = "11 km/s"', "missing planet.radius, planet.surface_gravity, atmosphere.model"),
        ('base = "bad.toml"', "its own base"),
        ('base = "lunar-retrun"', 'did you mean "lunar-return"'),
        ("format_version = 2\nnovelty = 1", "upgrade"),
        ("[entry]\nspeed = 11 km/s", "line 2"),
        (
            'base = "lunar-return"\n[vehical]\nmass = "1 kg"',
            'bad.toml: unknown key "vehical"; did you mean "vehicle"',
        ),
        ('problem = "capsul"', 'did you mean "capsule"'),
    ],
)
def test_bad_files_name_the_cause(text, message, tmp_path):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / "bad.toml")


JUNK = st.sampled_from(
    [0, -1, 1e308, 10**400, True, "", "x", "1 m", "2 %", "none", [], [1], [[1]], {}, {"a": 1}]
)


@settings(derandomize=True, database=None, max_examples=300, deadline=None)
@given(st.sampled_from(list(Scenario.dotted_keys())), JUNK)
def test_any_override_gives_a_scenario_or_one_line(key, value):
    try:
        scenario = load_scenario(overrides={key: value})
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert Scenario.from_dict(scenario.to_dict()) == scenario


def test_another_kind_of_problem_is_one_class(tmp_path, monkeypatch):
    monkeypatch.setattr(BaseScenario, "_problems", dict(BaseScenario._problems))

    class Drop(BaseScenario):
        problem_name: ClassVar[str] = "drop"
        height_m: float = Field(gt=0)

    (tmp_path / "drop.toml").write_text('problem = "drop"\nheight = "1 m"')
    assert BaseScenario.load(tmp_path / "drop.toml", {"height": "10 ft"}).height_m == 3.048
    with pytest.raises(InputError, match='needs a "capsule" scenario'):
        Scenario.load(tmp_path / "drop.toml")
