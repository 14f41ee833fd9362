"""The bounded brachistochrone and Stoer and Bulirsch's entry."""

from collections.abc import Iterator

from skipline.readers.units import FOOT_M
from skipline.verify.check import Check
from skipline.verify.solving import solved


def brachistochrone() -> Iterator[Check]:
    """Against the table's exact column, to one in its last digit."""
    summary = solved("brachistochrone").summary
    for name, field, printed, tolerance, unit in (
        ("Initial angle", "initial_angle_deg", -85.2578, 1e-4, "deg"),
        ("Meets the ramp: time", "ramp_entry_time_s", 0.385141, 1e-6, "s"),
        ("Meets the ramp: x", "ramp_entry_x_m", 1.60710, 1e-5, "ft"),
        ("Meets the ramp: y", "ramp_entry_y_m", 4.19645, 1e-5, "ft"),
        ("Leaves the ramp: time", "ramp_exit_time_s", 0.533526, 1e-6, "s"),
        ("Leaves the ramp: x", "ramp_exit_x_m", 3.18465, 1e-5, "ft"),
        ("Leaves the ramp: y", "ramp_exit_y_m", 3.40767, 1e-5, "ft"),
        ("Final time", "flight_time_s", 0.742245, 1e-6, "s"),
        ("Final y", "final_y_m", 2.75571, 1e-5, "ft"),
    ):
        value = summary[field] / (FOOT_M if unit == "ft" else 1)
        yield Check(name, value, printed=printed, tolerance=tolerance, unit=unit)


def stoer_bulirsch() -> Iterator[Check]:
    optimum = solved("stoer-bulirsch")
    note = "The constants were taken from a public implementation, not from the book."
    yield Check("Flight time", optimum.flight_time_s, reference=224.9008, tolerance=2e-4, unit="s", note=note)
    yield Check("Heat index", optimum.heat_index, reference=0.0277824, tolerance=1e-7, note=note)
