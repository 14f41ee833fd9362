import gzip

import numpy as np
import pytest

from skipline import InputError
from skipline.readers.density import read_density_table
from skipline.readers.entries import read_entries

HEIGHTS_M, DENSITIES = [0, 20e3, 50e3, 80e3], [1.225, 0.08891, 1.027e-3, 1.846e-5]
KM_ROWS = "0,1.225\n20,0.08891\n50,1.027e-3\n80,1.846e-5\n"
PLAIN = "altitude (km),density (kg/m3)\n" + KM_ROWS


def rows(template, length=1e3, density=1.0):
    pairs = zip(HEIGHTS_M, DENSITIES, strict=True)
    return "".join(template.format(h=height / length, d=value / density) + "\n" for height, value in pairs)


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "table.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "table.txt"

    return write


SHAPES = {
    "plain": PLAIN,
    "utf-8 mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "gzip": gzip.compress(PLAIN.encode()),
    "German spreadsheet": (
        "sep=;\nH\u00f6he [km];Dichte [kg/m\u00b3]\n" + KM_ROWS.replace(",", ";").replace(".", ",")
    ).encode("cp1252"),
    "title and footer": "Run 7, 2024, 3\nLatitude,40\n\n" + PLAIN + ",\nEnd of run 7\n",
    "row of units": "Altitude,Temperature,Density\n[m],[K],[g/cm3]\n" + rows("{h},250,{d}", 1, 1e3),
    "spaces, row of units": "Geometric altitude   Air density\nft   slug/ft^3\n----  ----\n"
    + rows(" {h}  {d}", 0.3048, 515.378818),
    "field names, swapped": "density_kg_m3,altitude_m\n" + rows("{d},{h}", 1),
    "descending": "z_km rho_kgm3\n" + "\n".join(reversed(rows("{h} {d}").split("\n"))),
    "uneven tabs": "# H, m\tT (K)\t  rho, kgm3\n" + rows("{h}\t250\t{d}", 1).replace("\t", "\t\t", 1),
    "quoted comment": '"# H, km","rho, kgm3"\n' + KM_ROWS,
    "many columns": "Time Hgtkm Lon(East) DensMean DensPert SDden%\n"
    + rows("0.0 {h} -105.2 {d:.4e} 1.0 6.1"),
    "legend": "Z: altitude in ft\nRHO: density, kg/m^3\nRuns up to 80 km altitude\nZ RHO\n"
    + rows("{h} {d}", 0.3048),
    "numbered legend": "# Column 1: temperature (K)\n# Column 2: density (g/cm^3)\n# Column 3: height in km\n"
    + rows("250 {d} {h}", 1e3, 1e3),
    "no header": KM_ROWS,
    "Fortran": "ALT(KM) DENSITY(KG/M3)\n" + rows("{h} {d:.4E}").replace("E", "D"),
    "thousands": "altitude (m),density (kg m-3)\n" + rows('"{h:,.0f}",{d}', 1),
    "units in cells": "altitude,density\n" + rows("{h} km,{d} kg/m^3"),
    "Markdown": "| h (km) | \u03c1 (kg/m\u00b3) |\n|---|---|\n" + rows("| {h} | {d} |"),
    "empty last column": "name,h (km),rho (kg/m3),note\n" + rows("low layer,{h},{d},"),
    "numbers in the title": "40.0,-105.2\n" + PLAIN,
    "bare units": "Height, km T K Mass_density g/cm3\n" + rows("{h} 250 {d}", 1e3, 1e3),
    "short row of units": "Altitude Sigma Density\nft slug/ft3\n" + rows("{h} 1 {d}", 0.3048, 515.378818),
    "repeated": PLAIN + PLAIN,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_table(shape, file):
    table = read_density_table(file(SHAPES[shape]))
    np.testing.assert_allclose(table.height_m, HEIGHTS_M)
    np.testing.assert_allclose(table.density_kg_m3, DENSITIES, rtol=1e-8)


def test_inference_is_shown(file):
    table = read_density_table(file("altitude,density\n" + rows("{h},{d}", 0.3048)))
    assert "inferred ft and kg/m^3" in table.notes[0]


def test_options_settle_what_the_file_does_not(file):
    path = file("a,b,c\n" + rows("{d},7,{h}", 304.8, 515.378818e-4))
    units = {"altitude_unit": "1000 ft", "density_unit": "1e-4 slug/ft^3"}
    table = read_density_table(path, altitude_column="c", density_column="1", **units)
    np.testing.assert_allclose([table.height_m, table.density_kg_m3], [HEIGHTS_M, DENSITIES], rtol=1e-8)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("altitude,density\n" + rows("{h},{d}", 1e3, 1e3), "set altitude_unit and density_unit"),
        ("altitude (km),density\n" + rows("{h},{d}", 1e3, 515.4), "set density_unit"),
        ("altitude (km),density\n0,0.02\n30,1e-3\n60,2e-5\n", "set density_unit"),
        ("altitude (km),pressure (Pa)\n" + KM_ROWS, "no density column"),
        ("z (km),h (km),rho (kg/m3)\n" + rows("{h},{h},{d}"), "could each be the altitude"),
        (PLAIN.replace("(kg/m3)", "(10^-3 kg/m3)"), "scaled"),
        (PLAIN.replace("(kg/m3)", "(Pa)"), "not a unit of density"),
        (PLAIN.replace("(km)", "(m)"), "like no planet's air"),
        (PLAIN.replace("0,1.225", "#DIV/0!,1.225"), 'line 2.*"#DIV/0!" is not a number'),
        (PLAIN.replace("0,1.225", "about 0,1.225"), 'line 2.*"about 0" is not a number'),
        (PLAIN.replace("0.08891", "nan"), 'line 3.*"nan" is not a number'),
        (PLAIN.replace("0.08891", "0,08891"), "line 3.*3 values, not 2"),
        (PLAIN.replace("0.08891", "-1"), "line 3.*not positive"),
        (PLAIN.replace("50,", "50 ft,"), "line 4.*differs in unit"),
        (PLAIN.removesuffix("e-5\n"), "line 5.*far denser"),
        (PLAIN + "100\n", "line 6.*not a number"),
        (PLAIN + "20,0.09\n", "line 6.*repeats line 3"),
        ("altitude (m);density (kg/m3)\n0;1,225\n1,000;1,112\n", "decimals or thousands"),
        ("altitude (km),density (kg/m3)\n0,1.2\n", "only one altitude"),
        ("", "no rows"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR and so on, and so on", "not a text file"),
    ],
)
def test_bad_tables_name_the_cause(content, message, file):
    with pytest.raises(InputError, match=message):
        read_density_table(file(content))


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("entry_speed_m_s,entry_flight_path_angle_deg,entry_altitude_m\n10668,-5.75,121920\n", None),
        ("case,speed_fps,gamma_deg,altitude_ft,heat_btu_ft2\n007,35000,-5.75,400000,28872\n", ("007",)),
        (
            "Name;Altitude [km];Speed [km/s];FPA [\u00b0]\nsteep one;121,92;10,668;\u22125,75\n",
            ("steep one",),
        ),
        ("# entries\nv0 gamma0 h0\nft/s rad kft\n35000 -0.100356432 400\n", None),
        ("speed,flight_path_angle,altitude,note\n35000 ft/s,-5.75 deg,400000 ft,\n", None),
        (
            "case,status,entry_speed_m_s,entry_flight_path_angle_deg,entry_altitude_m,speed_error_m_s\n"
            "3,fell short,10668,-5.75,121920,nan\n",
            ("3",),
        ),
    ],
)
def test_entry_lists(content, labels, file):
    entries = read_entries(file(content))
    np.testing.assert_allclose(entries.states, [[10668, -5.75, 121920]])
    assert entries.labels == labels


ENTRIES = "case,speed_fps,gamma_deg,altitude_ft\n1,35000,-5.75,400000\n2,35750,-6,400000\n3,34250,-6,400000\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ENTRIES.replace("speed_fps", "speed"), 'no unit is given for column "speed"'),
        (ENTRIES.replace("gamma_deg", "gama"), "no flight-path angle column"),
        (ENTRIES.replace("speed_fps", "speed_km_s"), "line 2.*check the value and its unit"),
        (ENTRIES.replace("-5.75", ""), 'line 2, column "gamma_deg"'),
        (ENTRIES + "4,35000\n", "line 5"),
        (ENTRIES + "Average,35000,-5.9,400000\n", "summary"),
    ],
)
def test_bad_entry_lists_name_the_cause(content, message, file):
    with pytest.raises(InputError, match=message):
        read_entries(file(content))


def test_no_entry_is_skipped_in_silence(file, caplog):
    assert read_entries(file(ENTRIES.replace("\n1,", "\n#1,"))).labels == ("2", "3")
    assert "skipped line 2" in caplog.text
