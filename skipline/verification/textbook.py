"""The bounded brachistochrone and Stoer and Bulirsch's entry."""

from skipline.readers.units import FOOT_M
from skipline.verification.check import Figures
from skipline.verification.solving import solved


def brachistochrone() -> Figures:
    """Against the table's exact column, to one in its last digit."""
    path = solved("brachistochrone")
    yield "Initial angle", path.initial_angle_deg
    for name, place in (("Meets the ramp", "ramp_entry"), ("Leaves the ramp", "ramp_exit")):
        yield f"{name}: time", path.summary[f"{place}_time_s"]
        yield from ((f"{name}: {axis}", path.summary[f"{place}_{axis}_m"] / FOOT_M) for axis in "xy")
    yield "Final time", path.flight_time_s
    yield "Final y", path.final_y_m / FOOT_M


def stoer_bulirsch() -> Figures:
    optimum = solved("stoer-bulirsch")
    yield "Flight time", optimum.flight_time_s
    yield "Heat index", optimum.heat_index
