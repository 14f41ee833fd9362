"""A study's plots and its one-page HTML report, which needs no other file and runs no script."""

import base64
from collections.abc import Callable
from functools import cache
from pathlib import Path

import jinja2
import numpy as np
from matplotlib.figure import Figure

from guidance.arrays import Columns
from sim.results import Results
from sim.study.evaluate import StudyJob
from sim.study.folder import StudyFolder
from sim.study.table import CaseTable
from skipline import __version__
from skipline.commands.montecarlo import tables
from skipline.commands.montecarlo.inputs import PAGE_FILE, StudyInputs
from skipline.fields import Units, describe
from skipline.plots import ground as ground_plots
from skipline.plots import study as plots

_PLOTTED_CASES = 20_000
_PLOTTED_PATHS = 40


def write_report(folder: StudyFolder, inputs: StudyInputs, summary: tables.Summary, units: Units) -> None:
    figures = study_figures(folder.table(), inputs.job(), summary, units)
    images = {f"{name}.png": plots.png(figure) for name, draw in figures.items() if (figure := draw())}
    page = render_page(
        "study.html",
        images,
        summary=summary,
        scenario=inputs.scenario,
        scenario_toml=inputs.scenario.to_toml(),
        manifest=folder.manifest(),
        title=tables.title(summary),
        headlines=_headlines(summary, units),
        has_optimiser=bool(inputs.model.usual_optimal_cases or inputs.optimal_cases),
        has_law=inputs.model.law is not None,
        declared=inputs.model.results,
        plotted_cases=_PLOTTED_CASES,
        outcomes=tables.outcomes(summary, units),
        percentiles=tables.percentiles(summary, units, detailed=True),
        ellipses=tables.ellipses(summary, units),
        moments=tables.moments(summary, units),
        miss_split=tables.miss_split(summary, units),
        drivers=tables.drivers(summary, most=6),
        worst_cases=tables.worst_cases(summary, units),
    )
    folder.stage(images | {PAGE_FILE: page.encode(errors="replace")})
    folder.save()


def render_page(template: str, images: dict[str, bytes], **content: object) -> str:
    """Fill a template that extends layout.html. All text is escaped, and the PNG images are embedded."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    embedded = {name: base64.b64encode(image).decode() for name, image in images.items()}
    return environment.get_template(template).render(images=embedded, version=__version__, **content)


def study_figures(
    table: CaseTable, job: StudyJob, summary: tables.Summary, units: Units
) -> dict[str, Callable[[], Figure | None]]:
    """How to draw each, by its name. One with nothing to show is None."""
    cases = table.head(_PLOTTED_CASES)

    @cache
    def paths() -> tuple[list[Columns], list[Columns]]:
        worst = [case["case"] for case in summary["worst_cases"]["miss"]]
        return _histories(job, list(range(min(_PLOTTED_PATHS, table.count)))), _histories(job, worst)

    rankings = {
        describe(name).label: [
            (tables.driver_label(row), row["alone"], row["total"]) for row in result["ranking"]
        ]
        for name, result in summary["drivers"].items()
    }
    declared, corridor = job.model.results, job.model.law.corridor if job.model.law else {}
    goal, ground = job.model.goal, job.model.ground
    figures: dict[str, Callable[[], Figure | None]] = {
        "paths": lambda: plots.paths_figure(declared.path_axes, corridor, *paths(), units),
        "misses": lambda: plots.misses_figure(cases, goal, declared, units, with_ends=ground is None),
        "heat": lambda: plots.heat_figure(cases, units),
        "entries": lambda: plots.entries_figure(cases, declared, units),
        "drivers": lambda: plots.drivers_figure(rankings),
    }
    if ground:
        site = ground.place(0.0, 0.0) if goal.misses else None
        figures["track"] = lambda: ground_plots.track_figure(*paths(), site)
        figures["ellipses"] = lambda: ground_plots.ellipses_figure(
            cases, declared.end_axes, summary["ellipses"], goal, units
        )
    return figures


def _histories(job: StudyJob, numbers: list[int]) -> list[Columns]:
    cases = job.source.cases(numbers)
    return [
        job.model.history(cases[[index]])
        for index in np.flatnonzero(job.model.inputs.possible(cases)).tolist()
    ]


def _headlines(summary: tables.Summary, units: Units) -> list[tuple[str, str]]:
    """The figures that a reviewer looks for first, each with its caption."""
    success = tables.percent(summary["success"]["rate"], summary["cases"])
    headlines = [(f"{success} %", f"arrive {tables.success_text(summary, units)}")]
    for name, percent, caption in (
        *(
            (miss.name, "99", f"{miss.label.lower()} miss, 99th percentile")
            for miss in Results.of(summary).misses
        ),
        ("peak_load_g", "99", "peak load, 99th percentile"),
        ("corrected_heat_excess_percent", "50", "corrected heat over the optimum, median"),
    ):
        if name in summary["results"]:
            field, value = describe(name, units), summary["results"][name]["percentiles"][percent]["value"]
            headlines.append(
                ("failed" if value is None else f"{tables.brief(field, value)} {field.unit}", caption)
            )
    if ellipse := (summary.get("ellipses") or {"by_percent": {}})["by_percent"].get("99"):
        field = describe("range_m", units)
        length, width = (tables.brief(field, 2 * ellipse[f"semi_{axis}_m"]) for axis in ("major", "minor"))
        headlines.append((f"{length} by {width} {field.unit}", "ellipse that holds 99 % of the flights"))
    return headlines
