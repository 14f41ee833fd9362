"""A comparison's plot and its one-page HTML report, which needs no other file and runs no script."""

from matplotlib.figure import Figure

from sim.results import goal_of
from sim.study.table import CaseTable
from skipline.api.comparison_folder import PAGE, PLOT
from skipline.reporting import comparison_tables as tables
from skipline.reporting.fields import Units
from skipline.reporting.pages import render_page
from skipline.reporting.plots.comparison import comparison_figure
from skipline.reporting.plots.panels import png
from skipline.reporting.study_tables import Summary
from skipline.scenario.flown import FlownScenario

_PLOTTED_CASES = 20_000


def figure_of(summary: Summary, cases: list[CaseTable], units: Units) -> Figure:
    laws = zip(summary["laws"], cases, strict=True)
    plotted = {law["name"]: table.head(_PLOTTED_CASES) for law, table in laws}
    return comparison_figure(plotted, goal_of(summary), units)


def page_files(
    scenario: FlownScenario, summary: Summary, cases: list[CaseTable], units: Units
) -> dict[str, bytes]:
    image = png(figure_of(summary, cases, units))
    page = render_page(
        "comparison.html",
        {PLOT: image},
        title=tables.title(summary),
        summary=summary,
        scenario=scenario,
        plotted_cases=_PLOTTED_CASES,
        overview=tables.overview(summary, units, with_bounds=True),
        caveats=tables.caveats(summary),
        outcomes=tables.outcomes(summary),
        against_first=tables.against_first(summary),
    )
    return {PLOT: image, PAGE: page.encode(errors="replace")}
