"""What a planar law's computer believes about the world, and how the law's file stores it."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from fits.feedback import Feedback
from fits.law_file import Contents, numbers
from guidance.model.air import Air
from guidance.model.atmosphere import Atmosphere
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.model.planar.equations import Aerodynamics
from guidance.model.planar.problem import EntryProblem, Planet
from guidance.onboard.estimator import FROZEN, FilterTuning
from guidance.onboard.planar.computer import LAW_INPUTS, Loaded
from guidance.onboard.planar.limiter import LimiterTuning
from guidance.onboard.plugin import no_plugin
from guidance.onboard.surface import Trusted
from guidance.runtime.errors import InputError

ENVELOPE = ("range_m", "altitude_low_m", "altitude_high_m", "speed_low_m_s", "speed_high_m_s")
# Readings under about 0.05 g come from thin, variable air that says little about the air ahead.
DRAG_FILTER = FilterTuning(prior=0.06, drift_per_root_s=0.005, noise_m_s2=0.5, relative_noise=0.03)
QUICK_DRAG_FILTER = DRAG_FILTER._replace(drift_per_root_s=0.02)  # on a load limit the air of now matters most
# There is little lift to read before the pull-out, so this one must learn within its first seconds.
LIFT_TO_DRAG_FILTER = FilterTuning(prior=0.08, drift_per_root_s=0.0005, noise_m_s2=0.5, relative_noise=0.015)
CLAMPED = Trusted(0.0, 1.0, 0.0)  # each input is clamped to the data's extent
# Under a load limit a few flights reach the frame's empty corners, where a clamped polynomial steers wrongly.
RADIAL = Trusted(radius=1.2, side=1.0, anchor=0.3)
SHARP_LIMITER = LimiterTuning(share=1.0, smoothing_s=0.0)  # laws from before format version 3
LIMITER = LimiterTuning(share=0.985, smoothing_s=1.0)  # the rest covers the air's change within an interval


@dataclass(frozen=True, eq=False)
class DesignModel:
    """What the onboard computer believes about the planet, the air, the capsule and the target."""

    problem_name: ClassVar[str] = "capsule"

    planet: Planet
    atmosphere: Atmosphere
    aero: Aerodynamics
    target_range_m: float
    drag_filter: FilterTuning
    lift_to_drag_filter: FilterTuning
    load_limit_g: float | None = None
    trusted: Trusted = CLAMPED
    limiter: LimiterTuning = SHARP_LIMITER

    @classmethod
    def of(cls, problem: EntryProblem) -> Self:
        aero, load_g = Aerodynamics.of(problem.vehicle), problem.limits.load_g
        free = cls(
            problem.planet, problem.atmosphere, aero, problem.target.range_m, DRAG_FILTER, LIFT_TO_DRAG_FILTER
        )
        if load_g is None:
            return free
        return replace(
            free, drag_filter=QUICK_DRAG_FILTER, load_limit_g=load_g, trusted=RADIAL, limiter=LIMITER
        )

    def loaded(self, feedback: Feedback, interval_s: float, adaptive: bool) -> Loaded:
        if feedback.input_names != LAW_INPUTS:
            raise InputError(
                f"the law takes {', '.join(feedback.input_names)}, but the planar capsule's computer "
                f"gives {', '.join(LAW_INPUTS)}"
            )
        return Loaded(
            planet=self.planet,
            air=Air.of(self.atmosphere),
            aero=self.aero,
            target_range_m=float(self.target_range_m),
            surface=feedback.surface,
            trusted=self.trusted,
            squares_speed=feedback.squares_speed,
            control_range=feedback.control_range,
            drag_filter=self.drag_filter if adaptive else FROZEN,
            lift_to_drag_filter=self.lift_to_drag_filter if adaptive else FROZEN,
            interval_s=float(interval_s),
            longest_interval_s=float(interval_s),
            load_limit_m_s2=(self.load_limit_g or math.inf) * self.limiter.share * STANDARD_GRAVITY_M_S2,
            load_smoothing_s=self.limiter.smoothing_s,
            plugin=no_plugin(),
        )

    def contents(self) -> Contents:
        document = {
            "planet": self.planet._asdict(),
            "aerodynamics_m2_kg": self.aero._asdict(),
            "atmosphere": {"floor_m": self.atmosphere.floor_m, "spacing_m": self.atmosphere.spacing_m},
            "target_range_m": self.target_range_m,
            "load_limit_g": self.load_limit_g,
            "trusted": self.trusted._asdict(),
            "limiter": self.limiter._asdict(),
            "drag_filter": self.drag_filter._asdict(),
            "lift_to_drag_filter": self.lift_to_drag_filter._asdict(),
        }
        return Contents(document, {"atmosphere": self.atmosphere.cells.astype("<f8")})

    @classmethod
    def from_contents(cls, contents: Contents) -> Self:
        document, cells = contents.document, contents.arrays["atmosphere"].astype(float)
        air = Atmosphere(
            float(document["atmosphere"]["floor_m"]), float(document["atmosphere"]["spacing_m"]), cells
        )
        if cells.shape[1:] != (4,) or not len(cells) or not air.spacing_m > 0:
            raise ValueError("its atmosphere is malformed")
        if missing := sorted({f"corridor/{name}" for name in ENVELOPE} - contents.arrays.keys()):
            raise KeyError(missing[0])
        return cls(
            numbers(Planet, document["planet"]),
            air,
            numbers(Aerodynamics, document["aerodynamics_m2_kg"]),
            float(document["target_range_m"]),
            numbers(FilterTuning, document["drag_filter"]),
            numbers(FilterTuning, document["lift_to_drag_filter"]),
            None if document.get("load_limit_g") is None else float(document["load_limit_g"]),
            numbers(Trusted, document.get("trusted", CLAMPED._asdict())),
            numbers(LimiterTuning, document.get("limiter", SHARP_LIMITER._asdict())),
        )
