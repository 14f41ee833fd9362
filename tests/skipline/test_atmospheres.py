import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pymsis
import pytest

from skipline import InputError, Scenario, load_atmosphere, load_scenario
from skipline.cli import main

# US Standard 1976 at the geopotential heights where its layers meet.
LOW_TABLE = "height (km),density (kg/m3)\n0,1.225\n20,0.088035\n32,0.013225\n47,0.0014275\n71,6.4211e-5\n"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "low.csv").write_text(LOW_TABLE)
    return tmp_path / "low.csv"


def test_geopotential_on_request_or_by_heading(table):
    as_geometric = load_atmosphere(table)
    assert as_geometric.altitude_limits_m == (0, 71e3)
    assert "geopotential" in as_geometric.summary["notes"][0]
    assert load_atmosphere(table, geopotential=True).altitude_limits_m[1] == pytest.approx(71802, abs=1)
    table.write_text("geopotential " + LOW_TABLE)
    assert load_atmosphere(table).altitude_limits_m[1] == pytest.approx(71802, abs=1)
    assert load_atmosphere(table, geopotential=False).altitude_limits_m[1] == 71e3


def test_leaving_a_table_is_never_silent(table, caplog):
    scenario = load_scenario(overrides={"truth.atmosphere": table})
    assert 'entry.altitude (121.92 km) is outside truth.atmosphere "low.csv"' in caplog.text
    with pytest.raises(InputError, match="covers 0 to 71 km"):
        scenario.with_overrides({"truth.atmosphere.beyond": "error"})


def test_a_table_continued_by_the_standard(table, caplog):
    options = {"truth.atmosphere.beyond": "us1976", "truth.atmosphere.geopotential": "true"}
    scenario = load_scenario(overrides=options | {"truth.atmosphere": table})
    air = Scenario.from_dict(scenario.to_dict()).truth_problem().atmosphere
    assert air.density_kg_m3(120e3) == pytest.approx(2.222e-8, rel=1e-3)
    assert "outside" not in caplog.text


def test_nrlmsis_takes_its_options():
    quiet, active = (load_atmosphere("nrlmsis", f107=flux).density_kg_m3(400e3) for flux in (70, 250))
    assert active > 5 * quiet
    summary = load_atmosphere("nrlmsis", date="2024-03-20T01:00+02:00", version="00").summary
    assert (summary["date"], summary["version"]) == ("2024-03-19T23:00:00", "00")


def test_command_gives_the_density(table, capsys):
    assert main(["atmosphere", str(table), "--at", "47 km", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["density_kg_m3"] == pytest.approx(0.0014275)
    assert (result["rows"], result["altitude_unit"], result["extrapolated"]) == (5, "km", False)
    assert main(["atmosphere", str(table), "--at", "400000 ft", "--units", "us"]) == 0
    output = capsys.readouterr()
    assert "400,000 ft" in output.out
    assert "warning: the altitude (121.92 km) is outside" in output.err


def test_command_shows_a_profile(capsys):
    assert main(["atmosphere", "us1976"]) == 0
    assert ["20", "0.0889099"] in [line.split() for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize("top_km", [90, 110])
def test_rounded_last_rows_do_not_set_the_slope_above(top_km, tmp_path):
    standard, heights_km = load_atmosphere("us1976"), np.arange(top_km + 1)
    rows = zip(heights_km, standard.density_kg_m3(1e3 * heights_km), strict=True)
    path = tmp_path / "rounded.csv"
    path.write_text("h (km),rho (kg/m3)\n" + "".join(f"{height},{value:.6f}\n" for height, value in rows))
    air = load_atmosphere(path)
    assert 1 / 3 < air.density_kg_m3(120e3) / standard.density_kg_m3(120e3) < 3
    assert air.density_kg_m3(90e3) == pytest.approx(3e-6)
    assert "rounded to one digit" in air.summary["notes"][-1]
    stored = load_scenario(overrides={"atmosphere": path}).to_dict()
    assert Scenario.from_dict(stored).problem().atmosphere.density_kg_m3(120e3) == air.density_kg_m3(120e3)


def test_a_date_at_the_end_of_the_calendar():
    assert load_atmosphere("nrlmsis", date="0001-01-01").density_kg_m3(0) == pytest.approx(1.2, rel=0.1)
    with pytest.raises(InputError, match="years 1 to 9999"):
        load_atmosphere("nrlmsis", date="0001-01-01T00:00+02:00")


def run_nrlmsis(tmp_path, *settings, **environment):
    """In a process of its own, with a file for standard output: Fortran then writes only at exit."""
    command = [sys.executable, "-m", "skipline", "atmosphere", "nrlmsis", "--at", "60 km", "--json"]
    command += [f"--set={setting}" for setting in settings]
    with (tmp_path / "out").open("w") as out:
        done = subprocess.run(
            command, stdout=out, stderr=subprocess.PIPE, text=True, env=os.environ | environment
        )
    return done.returncode, (tmp_path / "out").read_text(), done.stderr


@pytest.mark.parametrize(
    ("ap", "expected", "cause"), [(400, 2, "ap = 400.*no density"), (250, 0, "warning: .*thickens.*113 km")]
)
def test_a_breakdown_of_nrlmsis_is_one_line(ap, expected, cause, tmp_path):
    status, out, err = run_nrlmsis(
        tmp_path, "version=00", f"ap={ap}", "latitude=80 deg", "date=2024-07-15T12:00"
    )
    assert (status, err.count("\n")) == (expected, 1) and re.search(cause, err)
    assert out == "" if status else json.loads(out)["density_kg_m3"] > 0


def test_pymsis_installed_under_a_name_outside_ascii(tmp_path):
    site, installed = tmp_path / "J\u00fcrgen", Path(pymsis.__file__).parent
    for folder in filter(Path.is_dir, (installed, installed.with_name("pymsis.libs"))):
        shutil.copytree(folder, site / folder.name)
    status, out, err = run_nrlmsis(tmp_path, PYTHONPATH=os.pathsep.join([str(site), *sys.path]))
    assert status == 0, err
    assert json.loads(out)["density_kg_m3"] == pytest.approx(load_atmosphere("nrlmsis").density_kg_m3(60e3))
