"""The benchmarks' figures, as the manual shows them."""

from pathlib import Path

from benchmarks import law_size
from benchmarks.groups import measured, verdict_on
from benchmarks.results.pages import put_table
from guidance.runtime.wording import markdown_table

_FLIGHT = {
    "lanes_us_per_flight": "Time for one flight (µs)",
    "scalar_over_lanes": "The same source without vectors, over that",
    "heyoka_held_lowest_order_over_lanes": "heyoka at its lowest accurate order, over that",
}
_SPEED = {
    "flights": _FLIGHT
    | {
        "heyoka_held_over_lanes": "heyoka at the order that it needs with free steps, over that",
        "scipy_over_lanes": "The same closed loop in Python with SciPy, over that",
        "variable_interval_over_lanes": "With the variable interval, over that",
        "two_cores_over_one": "Flights on two cores, over those on one",
    },
    "banked-flights": _FLIGHT,
    "optima": {
        "shooting_ms_per_optimum": "Continuation and shooting (ms)",
        "ipopt_ms_per_optimum": "Collocation with IPOPT (ms)",
        "ipopt_compiled_ms_per_optimum": "The same with compiled functions (ms)",
        "fatrop_ms_per_optimum": "Collocation with FATROP (ms)",
        "fatrop_compiled_ms_per_optimum": "The same with compiled functions (ms)",
        "neighbours_timed": "Neighbours, of 20, that every solver solves and that are timed",
        "collocation_over_shooting": "The fastest collocation, over shooting",
    },
    "commands": {
        "fly_s": "`skipline fly` (s)",
        "default_study_s": "`skipline montecarlo`, with its page (s)",
    },
    "millions": {
        "million_cases_s": "`lunar-return` (s)",
        "million_cases_mb": "Its peak memory, at most (MB)",
        "million_cases_two_cores_over_one": "Its time on one core, over that on two",
        "million_banked_cases_s": "`apollo-11` (s)",
        "million_banked_cases_mb": "Its peak memory, at most (MB)",
    },
}
_EXPORT = {
    "code_bytes": "`lunar-return`: code (bytes)",
    "constant_bytes": "Its tables and constants (bytes)",
    "state_bytes": "Its state (bytes)",
    "stack_bytes": "Its stack, at most (bytes)",
    "call_ns": "Mean time of its step (ns)",
    "from_python_rad": "Its largest difference in control from the Python (rad)",
    "banked_code_bytes": "`apollo-11`: code (bytes)",
    "banked_constant_bytes": "Its tables and constants (bytes)",
    "banked_stack_bytes": "Its stack, at most (bytes)",
}
_LADDER = {
    "bytes": "Code, tables and stack (bytes)",
    "speed_miss_ft_s": "Speed miss (ft/s)",
    "altitude_miss_ft": "Altitude miss (ft)",
    "heat_excess_btu_ft2": "Heat excess (BTU/ft^2)",
}


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def write(_: Path) -> None:
    for group in _SPEED:
        write_group(group)


def write_group(group: str) -> None:
    figures = measured(group)
    rows = [
        [label, _number(figures[name]), verdict_on(name, figures[name])]
        for name, label in _SPEED[group].items()
        if name in figures
    ]
    put_table(f"speed: {group}", markdown_table(["Figure", "Value", "Target"], rows))


def write_flight_code(_: Path) -> None:
    figures, builds = measured("export"), ("double", "float")
    rows = [
        [label, *(_number(figures[f"{one}_{name}"]) for one in builds)] for name, label in _EXPORT.items()
    ]
    put_table("export", markdown_table(["", *builds], rows))
    rows = []
    for terms, budget_deg in law_size.LADDER:
        found = law_size.judge(law_size.refit(terms, budget_deg))
        rows.append([f"{terms} terms, {budget_deg:g} deg", *(_number(found[name]) for name in _LADDER)])
    put_table("smaller", markdown_table(["`fit.terms`, `fit.control_budget`", *_LADDER.values()], rows))
