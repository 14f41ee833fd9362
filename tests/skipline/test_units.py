import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from guidance.errors import InputError
from skipline import units
from skipline.fields import describe, format_fields
from skipline.units import ACCELERATION, ANGLE, ANGULAR_RATE, HEAT, HEAT_RATE, LENGTH, LOAD, PERCENT, SPEED


def test_listed_factors_agree_with_pint():
    registry = pint.UnitRegistry()
    own_spellings = {"fps", *LOAD.factors, *ACCELERATION.factors} - {"ft/s^2"}
    for kind in units.KINDS:
        for unit in kind.factors.keys() - own_spellings:
            spelling = unit.replace("BTU", "Btu_it").replace("lbm", "lb")
            expected = registry.Quantity(1.0, spelling).to(kind.unit).magnitude
            assert kind.factors[unit] == pytest.approx(expected, rel=1e-14), unit


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (LENGTH, "1 mile", 5280 * 0.3048),
        (LENGTH, "2nmi", 3704),
        (SPEED, "36 km/h", 10),
        (SPEED, "3 m s^-1", 3),
        (ANGLE, "\u22125.75\u00b0", -5.75),
        (ANGLE, "30 arcmin", 0.5),
        (HEAT, "1 BTU/ft\u00b2", 11356.53),
        (HEAT_RATE, "1 Btu/(ft**2*s)", 11356.53),
        (ACCELERATION, "50 \u00b5g", 50e-6 * 9.80665),
        (ACCELERATION, "1 mg", 1e-3 * 9.80665),
        (LOAD, 10, 10),
        (LOAD, "10 g", 10),
        (LOAD, "98.0665 m/s^2", 10),
        (PERCENT, "100 ppm", 0.01),
    ],
)
def test_values_with_units(kind, text, expected):
    assert kind.parse(text) == pytest.approx(expected, rel=4e-7)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (SPEED, 35000, "unit is missing"),
        (SPEED, "35000 ft", "not a unit of speed"),
        (SPEED, "35,000 ft/s", "thousands"),
        (SPEED, "nan m/s", "finite"),
        (SPEED, "1e999 m/s", "too large"),
        (SPEED, "1 m/s^9^9^9", "not a known unit"),
        (SPEED, "1 furlongz", "not a known unit"),
        (ANGLE, "5 %", "not a unit of angle"),
        (ANGULAR_RATE, "5 Hz", "not a unit of angular rate"),
        (PERCENT, "2 deg", "not a unit of relative error"),
        (LOAD, "10 kg", "not a unit of load"),
        (LENGTH, "1500 nm", "nmi"),
    ],
)
def test_bad_values_are_refused(kind, text, message):
    with pytest.raises(InputError, match=message):
        kind.parse(text)


def test_one_speed_in_two_units_is_one_float():
    assert SPEED.parse("35000 ft/s") == SPEED.parse("10.668 km/s") == 10668.0


@settings(derandomize=True, database=None)
@given(st.sampled_from(units.KINDS), st.floats(allow_nan=False, allow_infinity=False))
def test_text_reads_back_exactly(kind, value):
    assert kind.parse(kind.text(value)) == value


def test_fields_are_shown_in_the_reports_units():
    fields = {"heat_j_m2": 11356.5267e2, "range_m": 2414016.0, "range_error_m": -3.048, "cases": 10000}
    assert format_fields(fields | {"optimal_heat_j_m2": float("nan")}, "us") == [
        ("Heat", "100", "BTU/ft^2"),
        ("Range", "1,500", "mi"),
        ("Range error", "-10", "ft"),
        ("Cases", "10,000", ""),
        ("Optimal heat", "-", "BTU/ft^2"),
    ]
    assert describe("entry_flight_path_angle_deg").heading == "Entry flight-path angle (deg)"
    assert describe("altitude_m").convert(1500.0) == 1.5
