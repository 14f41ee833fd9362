"""The laws that a banked capsule is compared under."""

from pathlib import Path

from fits.banked.onboard_model import Settings
from fits.banked.safeguards import NO_SAFEGUARDS
from fits.law import Law
from guidance.onboard.banked.alternatives.plugged import Inputs, Plugged
from guidance.onboard.plugin import no_plugin
from guidance.runtime.errors import InputError
from sim.banked.model import BankedModel
from sim.banked.rivals.plugged import FunctionPiloting
from sim.comparison.contender import Contender
from sim.user_function import UserFunction
from skipline.vehicles.banked.serving import checked_model, why_not_served
from skipline.vehicles.banked.tuned_rivals import APOLLO, ORIGINAL, RIVALS, RivalMaker
from skipline.vehicles.banked.vehicle import BankedVehicle
from skipline.vehicles.entrants import Entrant, Entrants


class BankedEntrants(Entrants):
    rivals, function_inputs = (*RIVALS, ORIGINAL), Inputs

    def __init__(self, vehicle: BankedVehicle) -> None:
        self.vehicle, self._maker = vehicle, RivalMaker(vehicle)

    def usual(self) -> list[Entrant]:
        """The scenario's own guidance if it has any, and the rivals if there is a site to steer to."""
        scenario, own = self.vehicle.scenario, list[Entrant]()
        can_steer = self.vehicle.flying(None).mission is not None
        if scenario.guidance.law:
            own = [self.fitted(scenario.guidance.law)]
        elif scenario.guidance.bank or not can_steer:
            model = checked_model(self.vehicle)
            own = [Contender(model.guidance_name, "own", model)]
        return [*own, *map(self.rival, RIVALS if can_steer else ())]

    def rival(self, name: str) -> Entrant:
        if name != ORIGINAL:
            return self._maker.untuned(name)
        if not self._maker.is_at_earth:
            raise InputError(f"Apollo's original constants are for Earth; use {APOLLO}")
        return self._maker.original_apollo()

    def flying_law(self, law: str | Path | Law, may_adapt: bool) -> tuple[BankedModel, dict[str, bool]]:
        adaptive = self.vehicle.scenario.guidance.adaptive and may_adapt
        scenario = self.vehicle.scenario.with_overrides({"guidance.adaptive": adaptive})
        vehicle = BankedVehicle(scenario)
        model = checked_model(vehicle, law)
        assert model.law is not None
        return model, {"fits_scenario": not why_not_served(vehicle, model.law), "adaptive": adaptive}

    def flying_function(self, function: UserFunction) -> BankedModel:
        pilot = Plugged(self._maker.brief.beliefs(Settings()), no_plugin(), NO_SAFEGUARDS.limiter(Settings()))
        return self._maker.flying("a function", FunctionPiloting(pilot, function))
