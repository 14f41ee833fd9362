"""A case input and two events that the product does not have, each declared in one place."""

import pickle
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from uncompiled import Uncompiled

import skipline
from guidance.compiled.lanes import where
from guidance.model.geodesy import cartesian
from guidance.model.vectors import length
from sim.banked.events import Ending, NoEvent, change, ending, felt_by
from sim.banked.inputs import INPUTS
from sim.banked.model import BankedModel
from sim.banked.vehicle import Capsule
from sim.cases import POSITIVE, CaseInput, CaseInputs
from sim.lane_tables import drawn_value
from sim.sampling import Sampler
from sim.status import FlightStatus
from skipline.scenario.dispersions import dispersions_section
from skipline.scenario.reference import _rows
from skipline.scenario.section import expanded
from skipline.vehicles.kind import vehicle_of

BRAKE_ALTITUDE = CaseInput("brake_altitude_m", 20e3, 40, valid=POSITIVE, description="Where the brake opens.")
MORE_INPUTS = (*INPUTS, BRAKE_ALTITUDE)
BRAKE_ROW = len(INPUTS)
DispersionsSection = dispersions_section(MORE_INPUTS, __name__)


class Brake(NamedTuple):
    """On the truth: below the case's own altitude, the drag is another."""

    drag_m2_kg: float


@change.register(Brake)
def _opened(brake, world, drawn, capsule, now):
    is_open = now.motion.instant.altitude_m < drawn_value(drawn, BRAKE_ROW)
    capsule = Capsule(where(is_open, brake.drag_m2_kg, capsule.drag_m2_kg), *capsule[1:])
    return capsule, felt_by(capsule, world, now)


class Radius(NamedTuple):
    """On the navigator's state: the flight ends when it believes itself this near the planet's centre."""

    radius_m: float


@ending.register(Radius)
def _believed_down(own, planet, step, so_far):
    before, after = (length(each.navigation.position) - own.radius_m for each in (step.before, step.after))
    is_down = after <= 0.0
    share = where(is_down, before / (before - after), so_far.share)
    return Ending(where(is_down, float(FlightStatus.ARRIVED), so_far.status), share)


class ModelWithBrake(BankedModel):
    @property
    def inputs(self):
        return CaseInputs(MORE_INPUTS).about(self.entry)


def stardust_with(event):
    keys = {"entry.altitude": "30 km", "entry.speed": "600 m/s", "entry.frame": "relative"}
    keys |= {"entry.latitude": "45 deg"}
    keys |= {"entry.flight_path_angle": "-60 deg", "target.ground_altitude": "12 km", "target.speed": None}
    model = vehicle_of(skipline.load_scenario("stardust", keys)).model()
    model = ModelWithBrake(**{name: getattr(model, name) for name in model.__dataclass_fields__})
    return replace(
        model, settings=model.settings._replace(event=event), software=Uncompiled(model.software.pilot)
    )


def test_a_declared_input_gets_its_key_its_draws_and_its_line_in_the_manual():
    keys = {"brake_altitude": {"mean": "20 km", "sigma": "3000 ft"}, "mass": "1 %"}
    section = DispersionsSection.model_validate(expanded(DispersionsSection, keys))
    cases = Sampler(section.build({}), CaseInputs(MORE_INPUTS), 0, 4000).cases(range(4000))
    assert cases.values["brake_altitude_m"].std() == pytest.approx(914.4, rel=0.05)
    assert "| `brake_altitude` | distribution of length |  | Where the brake opens. |" in _rows(
        DispersionsSection
    )
    with pytest.raises(ValueError, match="must stay positive"):
        DispersionsSection.model_validate({"brake_altitude": {"mean": "1 km", "sigma": "1 km"}}).build({})


def test_a_scenario_with_its_generated_sections_can_travel():
    scenario = skipline.load_scenario("msl")
    assert pickle.loads(pickle.dumps(scenario)) == scenario


def test_an_event_changes_the_capsule_where_a_declared_input_says():
    model = stardust_with(Brake(0.2))
    case = model.inputs.undispersed()
    case.values["brake_altitude_m"][:] = 15e3
    path = model.history(case)
    assert path["altitude_m"][np.argmax(path["load_g"])] == pytest.approx(15e3, abs=200)
    drag_coefficient = skipline.load_scenario("stardust").vehicle.drag_coefficient
    terminal_m_s = np.sqrt(9.76 / (0.2 * drag_coefficient * path["density_kg_m3"][-1]))
    assert path["speed_m_s"][-1] == pytest.approx(terminal_m_s, rel=0.01)


def test_an_event_ends_the_flight_by_the_navigators_state():
    entry = stardust_with(NoEvent())
    radius_m = length(cartesian(entry.settings.world.planet, entry.entry, entry.convention)[0]) - 10e3
    model = stardust_with(Radius(radius_m))
    case = model.inputs.undispersed()
    true_m = model.fly(case)["final_altitude_m"][0]
    case.values["z_initial_position_error_m"][:] = 1e3
    flown = model.fly(case)
    too_high_m = 1e3 * np.sin(np.radians(flown["final_latitude_deg"][0]))
    assert true_m > 15e3 and true_m - flown["final_altitude_m"][0] == pytest.approx(too_high_m, rel=0.02)
