"""How far the lunar-return law shrinks before it misses the 31 cases' end tolerances. Takes a few minutes."""

import tempfile
from pathlib import Path

import numpy as np

import skipline
from benchmarks.c_flights import CComputer, dispersed_cases, report_entries, worst_misses
from benchmarks.exported_c import compiled_bytes
from fits.law import Law
from sim.campaign.evaluate import fly_and_judge
from sim.planar.model import PlanarModel
from sim.planar.tolerance import Tolerance
from skipline.readers.units import FOOT_M, HEAT
from skipline.vehicles.planar.bench import fly_on_bench
from skipline.vehicles.planar.setups import flight_setup
from skipline.verification.lunar_return import HEAT_UNIT, report_cases

DATA = Path(__file__).parents[1] / "data" / "lunar-return"
LADDER = ((144, 1), (64, 1), (32, 2), (24, 2))  # terms, budget in deg
DISPERSED_CASES = 10_000


def refit(terms: int, budget_deg: float) -> Law:
    return skipline.fit(
        DATA, overrides={"fit.terms": terms, "fit.control_budget": f"{budget_deg} deg"}, workers=1
    )


def judge(law: Law) -> dict[str, float]:
    """The float export flies the 31 cases, and the simulator the dispersed ones."""
    scenario = skipline.load_scenario()
    setup = flight_setup(scenario, law)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        skipline.export(law, out=folder, precision="float")
        size = sum(compiled_bytes(folder).values())
        flown = fly_on_bench(setup, report_entries(), CComputer(folder, "float"))
    optimal_btu_ft2 = [case.reference_heat_btu_ft2 for case in report_cases()]
    speed_ft_s, altitude_ft = worst_misses(flown)
    tolerance = Tolerance(scenario.success.speed_tolerance_m_s, scenario.success.altitude_tolerance_m)
    dispersed = fly_and_judge(PlanarModel(setup, tolerance), dispersed_cases(scenario, DISPERSED_CASES))
    return {
        "bytes": size,
        "speed_miss_ft_s": speed_ft_s,
        "altitude_miss_ft": altitude_ft,
        "heat_excess_btu_ft2": np.max(flown["heat_j_m2"] / HEAT.factor(HEAT_UNIT) - optimal_btu_ft2),
        "dispersed_success_percent": 100 * np.mean(dispersed["success"]),
        "dispersed_p99_speed_miss_ft_s": np.quantile(np.abs(dispersed["speed_error_m_s"]), 0.99) / FOOT_M,
    }


if __name__ == "__main__":
    for terms, budget_deg in LADDER:
        figures = ", ".join(f"{name} {value:.6g}" for name, value in judge(refit(terms, budget_deg)).items())
        print(f"{terms} terms, {budget_deg} deg: {figures}", flush=True)
