"""Planar designs for capsules and planets unlike those of 1966."""

from pathlib import Path

import skipline
from benchmarks.results.pages import ROOT, put_table
from guidance.runtime.wording import markdown_table

_HEADINGS = (
    "Scenario",
    "Held-out entries that pass (%)",
    "Entry angles served (deg)",
    "Entry speeds served (m/s)",
    "Dispersed success (%)",
    "Rounds",
)


def write(scratch: Path) -> None:
    rows = []
    for path in sorted((ROOT / "examples" / "planar").glob("*.toml")):
        found = skipline.design(path, out=scratch / f"{path.stem}.law").record["design"]
        rows.append(
            [
                f"`{path.stem}`",
                f"{found['held_out_passed_percent']:.1f} of {found['held_out_entries']:,}",
                "{:.2f} to {:.2f}".format(*found["domain_entry_flight_path_angle_deg"]),
                "{:,.0f} to {:,.0f}".format(*found["domain_entry_speed_m_s"]),
                f"{found['dispersed_success_percent']:.1f}",
                str(found["rounds"]),
            ]
        )
        put_table("designs", markdown_table(_HEADINGS, rows))
