import json
import math

import pandas as pd
import pytest

import skipline
from guidance.optimal.corridor.entry_edges import STEEPEST, edge_angle_rad
from skipline.api import continuation as family
from skipline.cli import main

BTU_FT2 = 11356.53
ANGLE = "entry.flight_path_angle"


def test_range_from_1000_to_2020_miles(tmp_path, capsys):
    table, plot = tmp_path / "range.csv", tmp_path / "range.png"
    span = ["--vary", "target.range", "--from", "1000 mi", "--to", "2020 mi", "--steps", "51"]
    assert main(["sweep", *span, "--json", "--out", str(table), "--plot", str(plot)]) == 0
    result, points = json.loads(capsys.readouterr().out), pd.read_csv(table)
    assert (result["solved"], result["edges"]) == (52, [])
    heats = dict(
        zip((points["target_range_m"] / 1609.344).round(), points["heat_j_m2"] / BTU_FT2, strict=True)
    )
    reference = {1000: 25834, 1300: 27667, 1500: 28849, 1800: 30164, 2020: 30775}
    assert {miles: heats[miles] for miles in reference} == pytest.approx(reference, rel=3e-4)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_it_goes_on_past_the_flip_of_the_final_control():
    points = skipline.sweep(vary="target.range", from_="2020 mi", to="3000 mi", steps=1).points
    direct = skipline.solve(skipline.load_scenario(overrides={"target.range": "3000 mi"}), method="direct")
    assert points["heat_j_m2"].iloc[-1] == pytest.approx(direct.heat_j_m2, rel=1e-4)


def test_bisection_and_optimisation_find_the_same_skip_out_edge(monkeypatch):
    monkeypatch.setattr(family, "EDGE_TOLERANCE", 0.05)
    bisected = skipline.sweep(vary=ANGLE, from_="-4.64 deg", to="-4.74 deg", steps=2)
    assert bisected.points["status"].tolist() == ["no_optimum", "solved", "solved"]
    assert [bool(reason) for reason in bisected.points["reason"]] == [True, False, False]
    (edge,) = bisected.summary["edges"]
    assert 0 < edge["first_failed"] - edge["last_solved"] <= 0.005
    optimised = skipline.sweep(vary="entry.speed", to="36000 ft/s", steps=1, entry_edges=True)
    shallowest = optimised.points["shallowest_entry_deg"]
    assert shallowest[0] == pytest.approx(edge["last_solved"], abs=0.01)
    assert optimised.points["steepest_entry_deg"][1] < shallowest[1] < shallowest[0]
    assert [len(result.plot().axes) for result in (bisected, optimised)] == [6, 2]


def test_10_g_can_be_held_just_inside_the_load_edge():
    limited = skipline.load_scenario(overrides={"limits.load": 10})
    edge_deg = math.degrees(edge_angle_rad(limited.problem(), STEEPEST, 29594 * BTU_FT2))
    assert edge_deg == pytest.approx(-9.44, abs=0.01)
    inside = family.Family(limited, ANGLE).at(edge_deg + 0.03, None)
    assert inside.optimum.peak_load_g == pytest.approx(10, abs=0.005)


def test_another_kind_of_problem_starts_from_its_neighbour(monkeypatch, capsys):
    starts = []

    def solve(scenario, start):
        starts.append(start)
        return skipline.solve(scenario, start=start)

    monkeypatch.setattr(family, "solve", solve)
    assert main(["sweep", "brachistochrone", "--vary", "ramp.intercept", "--to", "1 m", "--steps", "1"]) == 0
    assert [start is None for start in starts] == [True, False]
    assert "0.742245" in capsys.readouterr().out  # Table 2-4


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--vary", "target.rang", "--to", "1 mi"], 2, 'did you mean "target.range"'),
        (["--vary", "target.range", "--to", "2020"], 2, "the unit is missing"),
        (["--vary", "target.range", "--to", "-5 mi"], 2, "target.range"),
        (["--vary", "target.range", "--to", "1500 mi"], 2, "two different values"),
        (["--vary", "target.range", "--to", "900 mi", "--steps", "0"], 2, "steps = 0"),
        (["--vary", "limits.load", "--to", "10"], 2, "--from"),
        (["--vary", "guidance.interval", "--to", "2 s"], 2, "does not change the optimum"),
        (["--vary", "name", "--to", "2"], 2, "not a number"),
        (["--vary", ANGLE, "--to", "-7 deg", "--entry-edges"], 2, "vary another key"),
        (["--vary", "target.range", "--to", "900 mi", "--plot", "a.txt"], 2, ".png"),
        (["--vary", ANGLE, "--from", "-4 deg", "--to", "-3 deg", "--steps", "1"], 1, "no value of"),
    ],
)
def test_failures_are_one_line_and_write_nothing(arguments, status, message, tmp_path, capsys):
    assert main(["sweep", *arguments, "--out", str(tmp_path / "a.csv")]) == status
    shown = capsys.readouterr()
    assert message in shown.err.splitlines()[-1]
    assert not shown.out
    assert not list(tmp_path.iterdir())
