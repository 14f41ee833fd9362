import json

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
