"""Made-up tables in the layouts that models, archives and data tools write."""

import math
import unicodedata

import numpy as np
import pytest

from skipline import InputError
from skipline.readers.density import read_density_table

HEIGHTS_M = [0, 20e3, 50e3, 80e3]
EARTH, MARS = [1.225, 0.08891, 1.027e-3, 1.846e-5], [0.016, 1.7e-3, 6.2e-5, 2.2e-6]
SLUG = 515.378818


def rows(template, length=1e3, density=1.0, air=EARTH):
    values = [(height / length, value / density) for height, value in zip(HEIGHTS_M, air, strict=True)]
    return "".join(
        template.format(i=i, h=h, d=d, log=math.log10(d), ln=math.log(d)) + "\n"
        for i, (h, d) in enumerate(values)
    )


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        (tmp_path / "table.tab").write_text(content, encoding="utf-8")
        return read_density_table(tmp_path / "table.tab", **options)

    return write_and_read


def assert_is(table, air):
    np.testing.assert_allclose([table.height_m, table.density_kg_m3], [HEIGHTS_M, air], rtol=1e-7)


WEB_FORM = """Model listing
Input parameters
year= 2031, month= 2, day= 3, hour= 4.50,
Time_type = Universal
latitude= 10.00, longitude= 20.00, height= 100.00
Prof. parameters: start= 0.00 stop= 80.00 step= 10.00

Optional parameters: F10.7(daily) =not specified; F10.7(3-month avg) =80.; ap(daily) = 7.
   Selected parameters are:
"""
SETTINGS = (
    "".join(f"switch_{n} = {n}\nap{n} = 4 5 6\n" for n in range(12)) + "height = 100\nprofile = height\n"
)
LISTED = "1 Height, km\n2 H, cm-3\n3 Mass_density, g/cm-3\n\n   1   2   3\n" + rows(
    " {h} 2.1E+07 {d:E}", 1e3, 1e3
)
PDS_LABEL = "PDS_VERSION_ID = PDS3\nOBJECT = TABLE\n ROWS = 4\n" + "".join(
    f' OBJECT = COLUMN\n  NAME = {name}\n  UNIT = "{unit}"\n  SCALING_FACTOR = {factor}\n'
    "  BYTES = 9\n END_OBJECT = COLUMN\n"
    for name, unit, factor in [
        ("ALTITUDE", "KILOMETER", 1),
        ("DENSITY", "KILOGRAM PER CUBIC METER", 0.001),
        ("SIGMA_DENSITY", "KG/M**3", "1.0"),
    ]
)
PDS_ROWS = rows("{h}, {d}, 0.1", 1e3, 1e-3, MARS)


def climate_block(variable, template):
    legend = f"### Column 1 is altitude above areoid (m)\n### Column 2 is {variable}\n"
    return f"#####\n### Ls 90.0deg. Latitude 10.0N\n### ---\n{legend}#####\n" + rows(template, 1, air=MARS)


EARTH_LAYOUTS = {
    "web listing": WEB_FORM + LISTED,
    "web listing as a page": "<html><pre>\n" + WEB_FORM + LISTED + "</pre><HR>\n",
    "web listing under settings": SETTINGS + LISTED,
    "web listing of two columns": SETTINGS
    + "1 Height, km\n2 Mass_density, g/cm-3\n 1 2\n"
    + rows("{h} {d}", 1e3, 1e3),
    "newer web listing": SETTINGS
    + "Year Mon Heit(km) Lat Oden(cm-3) air(gm/cm3) T(K) Heden(cm-3)Arden(cm-3) Hden(cm-3) ap0-3\n"
    + rows("2031 2 {h} 10.0 9.999E-38 {d:E} 250 1E+14 2E+17 9.999E-38 4.0", 1e3, 1e3),
    "hydrogen": "h(km) rho(kg/m3) H(m-3)\n" + rows("{h} {d} 2e13"),
    "scale height": "altitude (km),H (km),density (kg/m3)\n" + rows("{h},7.2,{d}"),
    "scale": "altitude (km),scale,density (kg / m ^ 3)\n" + rows("{h},7.2,{d}"),
    "two units": "alt (km),alt (ft),density (kg/m3)\n"
    + "".join(f"{h / 1e3},{h / 0.3048:.0f},{d}\n" for h, d in zip(HEIGHTS_M, EARTH, strict=True)),
    "units with gaps": " alt  sigma  temp  press  dens  a  k.visc\n  km   K  N/sq.m  kg/cu.m  m/s sq.m/s\n"
    + rows("{h} 0.5 250 1000 {d} 300 1.5E-5"),
    "US units": " alt  sigma  press  dens\n Kft  -  lb/sq.ft  s/cu.ft\n"
    + rows("{h} 0.5 1000 {d}", 304.8, SLUG),
    "pandas text": "   alt_km  rho_kg_m3\n" + rows("{i}  {h}  {d}") + "\n[4 rows x 2 columns]\n",
    "pandas text, filtered": "     alt_km  rho_kg_m3\n" + rows("{i}0  {h}  {d}"),
    "pandas CSV": ",alt_km,rho_kg_m3\n" + rows("{i},{h},{d}"),
    "pandas tabs": "\talt_km\trho_kg_m3\n" + rows("{i}\t{h}\t{d}"),
    "R": '"alt_km" "rho_kg_m3"\n' + rows('"{i}" {h} {d}'),
    "numbers under the names": "alt (km)  T (K)  rho (kg/m3)\n(1) (2) (3)\n" + rows("{h} 250 {d}"),
    "numbers over no names": "1 2\n" + rows("{h} {d}"),
    "heading on two lines": '"Altitude\n(km)","Density\n(kg/m3)"\n' + rows("{h},{d}"),
    "unit with a datum": "altitude (km above sea level),density (kilograms per cubic metre)\n"
    + rows("{h},{d}"),
    "Tecplot": 'TITLE = "air"\nVARIABLES = "h (km)"\n"rho (kg/m3)"\nZONE I=4, F=POINT\n' + rows("{h} {d}"),
    "provenance": "altitude (km) (MSL),density (kg/m3) (US76)\n" + rows("{h},{d}"),
    "comment under the names": "altitude (km),density (kg/m3)\n# by radar, at night\n" + rows("{h},{d}"),
    "units in a comment": "# alt T rho\n# km K g/cm3\n" + rows("{h} 250 {d}", 1e3, 1e3),
    "TeX": "Altitude ($km$),Density ($kg/m^{3}$)\n" + rows("{h},{d}"),
}
MARS_LAYOUTS = {
    "GRAM": "Time HgtMOLA LatPC Denkgm3 Temp sigD H2%m H%m DensP\n"
    + rows("0. {h} 7.5 {d} 180 2 0 0 1.02", air=MARS),
    "GRAM suite": "Time Height Lat Denkgm3 Temp H%m\n" + rows("0. {h} 7.5 {d} 180 0", air=MARS),
    "GRAM, logarithm": "Time HgtMOLA Logkgm3 Temp\n" + rows("0. {h} {log} 180", air=MARS),
    "GRAM, per km3": "Time HgtMOLA Denkgkm3 Temp\n" + rows("0. {h} {d} 180", 1e3, 1e-9, MARS),
    "GRAM CSV": "ElapsedTime_s,Height_km,Density_kgm3,DensityScaleHeight_km,PressureAltitude_km,"
    "ReferenceDensity_kgm3,PerturbedDensity_kgm3,DensityDeviation_pct,HeightAboveSurface_km,\n"
    + rows("0,{h},{d},9,3,0.1,0.2,5,77,", air=MARS),
    "climate database": climate_block("Density (kg/m3)", "{h:e} {d:e}"),
    "climate database, three variables": climate_block("Temperature (K)", "{h:e} 180")
    + climate_block("Density (kg/m3)", "{h:e} {d:e}")
    + climate_block("Pressure (Pa)", "{h:e} 600"),
    "PDS": PDS_LABEL + "END\n" + PDS_ROWS,
    "uneven tabs": "#H, m\tT, K\tP, Nm2\t\trho, kg m3\ta, m/s\n"
    + rows("{h}\t200\t500\t{d}\t230", 1, air=MARS),
}


@pytest.mark.parametrize("layout", [*EARTH_LAYOUTS, *MARS_LAYOUTS])
def test_layouts_are_read_without_options(layout, read):
    assert_is(read((EARTH_LAYOUTS | MARS_LAYOUTS)[layout]), EARTH if layout in EARTH_LAYOUTS else MARS)


def test_a_label_beside_the_table(read, tmp_path):
    (tmp_path / "table.lbl").write_text(PDS_LABEL)
    assert_is(read(PDS_ROWS), MARS)


def test_the_row_of_column_numbers_is_no_data_with_options_either(read):
    table = read(
        "1 Level\n2 Amount\n1 2\n30 1.8e-2\n40 4e-3\n",
        altitude_unit="km",
        density_unit="kg/m3",
        altitude_column="1",
        density_column="2",
    )
    assert table.height_m.tolist() == [30e3, 40e3]


def test_one_and_two_under_names_are_data(read):
    assert read("alt (km),rho (kg/m3)\n1,2\n20,0.9\n").density_kg_m3.tolist() == [2, 0.9]


@pytest.mark.parametrize("heading", ["H (geopotential km)", "height (km, geopot.)", "height (gpkm)"])
def test_geopotential_in_the_unit(heading, read):
    table = read(f"{heading};density (kg/m3)\n" + rows("{h};{d}"))
    assert_is(table, EARTH)
    assert table.geopotential


MILLI = rows("{h},{d}", 1e3, 1e-3, MARS)
NAMED = "altitude (km),density (kg/m3)\n"
SCALED = [
    *(
        f"altitude (km),density {unit}\n{MILLI}"
        for unit in (
            "(10^-3 kg/m3)",
            "(10\u207b\u00b3 kg/m\u00b3)",
            "[x1e-3 kg m-3]",
            "(10-3 kg/m3)",
            "in 0.001 kg/m3",
        )
    ),
    *(
        text
        for remark in (
            "density in 10^-3 kg/m3",
            "Densities are in units of 1.0E-03 kg/m**3",
            "altitude in km, density in 10**(-3) kg per cubic metre",
            "rho: 10^-3 kg/m3",
            "Column 2 is density (10^-3 kg/m3)",
            "units: km and 1e-3 kg/m3",
        )
        for text in (
            f"# {remark}\naltitude (km),density\n{MILLI}",
            f"altitude (km),density\n{MILLI}# {remark}\n",
        )
    ),
    "altitude,density\nkm,10^-3 kg/m3\n" + MILLI,
    "altitude,density\nkm,1e-3 kg/m3\n" + MILLI,
    "altitude density\nkm 1e-3 kg/m3\n" + MILLI.replace(",", " "),
    "altitude (1000 ft),density (kg/m3)\n" + rows("{h},{d}", 304.8, air=MARS),
    "# altitude in thousands of feet\n# density in 10**(-4) slugs per cu ft\naltitude density\n"
    + rows("{h} {d}", 304.8, SLUG * 1e-4, MARS),
    "altitude (km),log10(density [kg/m3])\n" + rows("{h},{log}", air=MARS),
    "altitude (km),log10 rho (g/cm3)\n" + rows("{h},{log}", 1e3, 1e3, MARS),
    "altitude (km),ln_rho_kg_m3\n" + rows("{h},{ln}", air=MARS),
    "# density is the natural log of the value\n" + NAMED + rows("{h},{ln}", air=MARS),
    "altitude (km),density,unit\n" + rows("{h},{d},g/m3", 1e3, 1e-3, MARS),
]


@pytest.mark.parametrize("content", SCALED)
def test_multipliers_and_logarithms_are_applied(content, read):
    assert_is(read(content), MARS)


@pytest.mark.parametrize(
    "remark",
    [
        "density x 1000",
        "density*1e3",
        "Density, multiplied by 1000",
        "density and pressure \u00d7 10\u00b3",
        "multiply the second column by 0.001",
        "all values x 1e-3",
        "values in thousandths",
        "(x 1000)",
        "scale factor = 0.001",
        "density scale: 1000",
        "density in 10^-3 kg/m3",
        "density in 10^3 kg/m3",
        "density in units of 1.225 kg/m3",
        "density in g/cm3",
        "Density (g/cm3)",
        "density is given in milligrams per cubic metre",
        "density: 1e-3",
        "rho = 1000 rho_true",
        "density exponent -3",
        "Source: a probe, density in g/cm3",
        "values above 120 km scaled from MSIS",
        "density relative to sea level",
        "density normalised to the surface",
        "log10 of density",
        "altitude in hundreds",
        "altitude in 100 m",
        "heights / 1000",
    ],
)
@pytest.mark.parametrize("place", ["# {}\n" + NAMED + "{}", NAMED + "{1}Note: {0}\n", NAMED + "# {}\n{}"])
def test_prose_that_may_scale_is_quoted_in_a_warning_and_not_applied(remark, place, read, caplog):
    table = read(place.format(remark, MILLI))
    assert_is(table, 1000 * np.array(MARS))
    assert unicodedata.normalize("NFKC", remark)[:20] in caplog.text and "not applied" in caplog.text


@pytest.mark.parametrize("comment", ["density unit: g/m3", "rho = g/cm3", "units: km, 1e-3 kg/m3"])
def test_a_key_and_value_against_the_heading_is_refused(comment, read):
    with pytest.raises(InputError, match=r"is in kg/m.3, but the file also says"):
        read(f"# {comment}\n{NAMED}{MILLI}")


@pytest.mark.parametrize(
    "comment",
    [
        "density in kg/m3 x 1000",
        "density (kg/m3 x 1000)",
        "density in kg/m3, multiplied by 1000",
        "density in kg/m3 blown up a good deal",
        "units: km, kg/m3 * 1e3",
        "units: km kg/m3 x 1000",
    ],
)
def test_a_unit_is_taken_only_from_text_that_is_understood_to_its_last_word(comment, read):
    with pytest.raises(InputError, match=r"no unit is given.*last word.*density_unit"):
        read(f"# {comment}\naltitude (km),density\n{MILLI}")


def test_a_unit_in_other_prose_counts_if_a_planet_bears_it_out(read):
    table = read(
        "# altitude in km over Gale, density in kg/m3 from my model\nz,rho\n" + rows("{h},{d}", air=MARS)
    )
    assert_is(table, MARS)
    assert "fits the air of Mars" in table.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("altitude (km),density x 10^3 (kg/m3)\n" + MILLI, "scaled"),
        ("altitude (km),density (kg/m3)*1000\n" + MILLI, "scaled"),
        ("altitude (km),density (kg/m3) (thousandths)\n" + MILLI, "scaled"),
        ("altitude (km),density (kg/m3),scale\n" + rows("{h},{d},1e-3"), "scaled by column"),
        (NAMED + ",x1e-3\n" + MILLI, "scaled"),
        ("altitude (km),density (kg/m3 x 1000)\n" + MILLI, "scaled"),
        ("altitude (km),density\nkm,kg/m3 x 1000\n" + MILLI, "scaled"),
        ("altitude (km),density [kg/m3] (boosted)\n" + MILLI, '"boosted", which is not understood'),
        ("altitude (km) (below the top),density (kg/m3)\n" + MILLI, "not understood"),
        ("altitude (km),density (kg/m3),exponent\n" + rows("{h},{d},-{i}"), 'scaled by column "exponent"'),
        ("altitude (km),density (%)\n" + rows("{h},{d}"), "ratio"),
        ("altitude (km),density (rho/rho0)\n" + rows("{h},{d}", 1e3, 1.225), "not a unit of density"),
        ("altitude (km),density\n" + rows("{h},{d}", 1e3, 1.225), "ratio"),
        ("altitude (km),log density (kg/m3)\n" + rows("{h},{log}"), "unknown base"),
        (PDS_LABEL.replace("BYTES = 9", "OFFSET = 3") + PDS_ROWS, "scaled"),
    ],
)
def test_a_heading_or_column_that_may_scale_is_refused(content, message, read):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "remark",
    [
        "altitude from 0 to 1000 km in 10 km steps",
        "altitude in 1000 m steps",
        "top altitude (1000 km)",
        "height = 100 km",
        "sea-level density 2.377 x 10^-3 slug/ft3",
        "densities below 1e-15 kg/m3 are left out",
        "density scale height = 7200 m",
        "density scale factor = 1.0",
        "density measured in 2004, on 12/10/2004",
        "pressure in 10^4 Pa, density in kg/m3",
        "viscosity x 1e6",
        "density at local times 0 to 24 h",
        "number density in 10^6 per cm3",
        "sigma = density ratio",
        "interpolate log(density) between rows",
        "altitude relative to the areoid",
        "converted from a table with density in g/cm3",
        "mean of thousands of profiles on a 5 x 5 grid",
        "F10.7 = 150 x 10^-22 W/m2/Hz",
        "*** 1976 standard ***",
        "https://example.org/data/10.1029/density/100",
        "doi:10.1029/2002JA000000",
    ],
)
def test_other_remarks_change_nothing(remark, read):
    assert_is(
        read(f"# {remark}\naltitude (km),density (kg/m3),sigma\n" + rows("{h},{d},0.5", air=MARS)), MARS
    )


def test_a_ratio_is_read_once_its_unit_is_given(read):
    content = "alt (km),sigma\n" + rows("{h},{d}", 1e3, 1.225)
    with pytest.raises(InputError, match="ratio"):
        read(content, density_column="sigma")
    assert_is(read(content, density_column="sigma", density_unit="1.225 kg/m^3"), EARTH)


def test_a_given_unit_overrules_a_remark_with_a_note(read):
    table = read("# density x 1000\n" + NAMED + MILLI, density_unit="1e-3 kg/m^3")
    assert_is(table, MARS)
    assert "density x 1000" in table.notes[1]


def test_rows_beyond_the_limit_are_dropped_with_a_note(read):
    table = read(NAMED + rows("{h},{d}") + "10000,1e-17\n")
    assert_is(table, EARTH)
    assert "5,000 km" in table.notes[0]
