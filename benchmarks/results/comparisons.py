"""Each built-in scenario's law against its rivals."""

from pathlib import Path

import skipline
from benchmarks.results.pages import put_table
from guidance.runtime.wording import markdown_table
from skipline.reporting.comparison_tables import caveats, overview
from skipline.reporting.fields import Units

_CORRECTORS = ("predictor-corrector", "predictor-corrector:shaped")
_BANKED = ("apollo-guidance", "apollo-guidance:original", *_CORRECTORS)
_PLANAR = ("lunar-return", "linear-feedback", "predictor-corrector")
_LAWS = {
    "apollo-11": ("apollo-11", *_BANKED),
    "artemis-1": ("artemis-1", *_BANKED),
    "msl": ("msl", "apollo-guidance", *_CORRECTORS),
    "lunar-return": _PLANAR,
    "lunar-return-stress": _PLANAR,
}
_LEFT_OUT = ("Heat excess, 9", "Bytes")


def write(scratch: Path) -> None:
    for name, laws in _LAWS.items():
        result = skipline.compare(name, out=scratch / name, laws=laws, cases=10_000, optimal=200)
        rows = [row for row in overview(result.summary, Units.SI).rows if not row[0].startswith(_LEFT_OUT)]
        times_s = result.table.time_per_call_s
        rows.append(
            ["Mean time over the first law's", *(f"{each / times_s.iloc[0]:.3g}" for each in times_s)]
        )
        if "miss_distance_m" in result.cases:
            is_near = (result.cases.status == "arrived") & (result.cases.miss_distance_m <= 10e3)
            shares = is_near.groupby(result.cases.law, observed=True).mean()
            rows.insert(2, ["Within 10 km (%)", *(f"{100 * shares[law]:.2f}" for law in laws)])
        notes = dict.fromkeys(note.partition(": ")[2] for note in caveats(result.summary))
        rows += [[f"\\* {note}", *[""] * len(laws)] for note in notes]
        put_table(name, markdown_table(["", *(f"`{law}`" for law in laws)], rows))
