"""`python -m benchmarks [GROUP ...]`: measure, and say which targets are met. Use an idle machine."""

import argparse
import importlib
import math
import sys

from threadpoolctl import threadpool_limits

GROUPS = {
    "flights": ("flights", "measure"),
    "banked-flights": ("banked_flights", "measure"),
    "optima": ("optima", "measure"),
    "commands": ("commands", "measure"),
    "millions": ("commands", "measure_millions"),
    "export": ("exported_c", "measure"),
    "ten-million": ("commands", "measure_ten_million"),
}
_ON_REQUEST = {"ten-million"}
TARGETS = {  # lowest and highest
    "scalar_over_lanes": (5, math.inf),
    "scipy_over_lanes": (1000, math.inf),
    "heyoka_held_over_lanes": (1, math.inf),
    "heyoka_held_lowest_order_over_lanes": (1, math.inf),
    "variable_interval_over_lanes": (0, 1),
    "two_cores_over_one": (1.8, math.inf),
    "collocation_over_shooting": (30, math.inf),
    "fly_s": (0, 2),
    "million_cases_s": (0, 60),
    "default_study_over_fly": (0, 3),
    "million_cases_two_cores_over_one": (1.8, math.inf),
    "million_banked_cases_s": (0, 120),
    "million_banked_cases_mb": (0, 1000),
    "million_cases_mb": (0, 1000),
    "ten_million_cases_mb": (0, 1000),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help=f"{', '.join(GROUPS)} (the last only on request)"
    )
    groups = parser.parse_args().groups or [name for name in GROUPS if name not in _ON_REQUEST]
    if unknown := set(groups) - GROUPS.keys():
        parser.error(f"no group named {', '.join(sorted(unknown))}")
    missed = 0
    for group in groups:
        print(group, flush=True)
        module, function = GROUPS[group]
        with threadpool_limits(1):
            figures = getattr(importlib.import_module(f"benchmarks.{module}"), function)()
        for name, value in figures.items():
            verdict = ""
            if name in TARGETS:
                lowest, highest = TARGETS[name]
                is_met = lowest <= value <= highest
                missed += not is_met
                bound = f"at least {lowest}" if lowest else f"at most {highest}"
                verdict = f"{'met' if is_met else 'MISSED'}: {bound}"
            print(f"  {name:<42}{value:>12.4g}  {verdict}".rstrip(), flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
