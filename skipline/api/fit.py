"""`fit`: from corridor data to a law."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fits.law import Law, save_law
from fits.report.report_law import STYLES as REPORT_STYLES
from fits.report.report_law import ReportPlan, fit_report_law
from guidance.runtime.errors import InputError
from guidance.runtime.files import check_writable
from guidance.runtime.progress import Progress, silent
from guidance.runtime.wording import quote, suggest
from guidance.runtime.workers import worker_pool
from skipline.api.corridor import Corridor, load_corridor
from skipline.scenario import load_capsule
from skipline.vehicles.kind import vehicle_of

STYLES = ("minimax", *REPORT_STYLES)
_REPORT_KEYS = {"fit.stations": ReportPlan.stations, "fit.degree": ReportPlan.degree}


def fit(
    data: str | Path | Corridor,
    *,
    out: str | Path | None = None,
    style: str = "minimax",
    overrides: Mapping[str, object] | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> Law:
    """Fit a law to corridor data.

    Args:
        data: What `corridor` returned, or its folder.
        out: A file to save the law in.
        style: `"minimax"` is Skipline's fit and `"report"` is Scharmack and Ward's. `"report-lagrange"`,
            `"report-multipliers"` and `"report-lagrange-multipliers"` are the others that they tried.
        overrides: `fit.*` keys to set, such as `{"fit.control_budget": "1 deg"}`.
        workers: The number of threads; by default one for each core.
        progress: Called as `progress(task, done, total)` during long work.

    Returns:
        The law. Its `record` has the errors of the fit, in degrees.

    Raises:
        InputError: The data are damaged or too few, or the style or a key is wrong.
    """
    if style not in STYLES:
        raise InputError(f"unknown style {quote(style)}; {suggest(style, STYLES)}")
    for key in overrides or {}:
        if not key.startswith("fit."):
            raise InputError(
                f"{key} was settled when the corridor was mapped; only fit.* keys can be set now"
            )
        if style in REPORT_STYLES and key not in _REPORT_KEYS:
            raise InputError(
                f'the style "{style}" has no use for {key}; it takes {" and ".join(_REPORT_KEYS)}'
            )
    check_writable(None if out is None else Path(out))
    mapped = data if isinstance(data, Corridor) else load_corridor(data)
    if style in REPORT_STYLES:
        scenario = load_capsule(mapped.scenario).with_overrides({**_REPORT_KEYS, **(overrides or {})})
        plan = ReportPlan(style, scenario.fit.stations, scenario.fit.degree)
        law = fit_report_law(mapped._data, scenario.problem(), plan, progress)
    else:
        scenario = mapped.scenario.with_overrides(overrides or {})
        with worker_pool(workers) as pool:
            law = vehicle_of(scenario).fitted_law(mapped._data, pool, progress)
    law = replace(law, scenario=scenario.to_dict())
    if out is not None:
        save_law(law, Path(out))
    return law
