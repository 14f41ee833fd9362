"""What the vehicles' exports share: the flight that is recorded, and how closely it must be matched."""

from collections.abc import Mapping, Sequence

from guidance.runtime.errors import ComputationError, InputError
from guidance.runtime.wording import quote
from sim.cases import CaseInputs, Cases
from skipline.exporter.literals import Precision, defines

_DISTURBANCES = {"density_scale": 1.02, "lift_scale": 0.99}  # so that the estimator has something to find
_LIMITS = {"double": (1e-9, 1e-12, 1e-10), "float": (5e-3, 1e-5, 1e-3)}
LARGEST_READING_M_S2 = 2000.0  # about 200 g


def disturbed_case(inputs: CaseInputs) -> Cases:
    """The scenario's own entry, a little off its design."""
    case = inputs.undispersed()
    for name, scale in _DISTURBANCES.items():
        case.values[name][:] = scale
    return case


def limit_defines(precision: Precision) -> str:
    """A banked capsule's estimates depend on an altitude that is a small difference of two large radii."""
    names = ("TEST_CONTROL_LIMIT_RAD", "TEST_RELATIVE_LIMIT", "TEST_ESTIMATE_LIMIT")
    return defines(dict(zip(names, _LIMITS[precision], strict=True)), "double")


def broken_down() -> ComputationError:
    return ComputationError(
        "the flight for the test vectors broke down; try the law with skipline fly, "
        "or set a shorter guidance.interval"
    )


def check_keys(overrides: Mapping[str, object], keys: Sequence[str]) -> None:
    for key in overrides:
        if key not in keys:
            raise InputError(f"an export of this law cannot set {quote(key)}; it takes {', '.join(keys)}")
