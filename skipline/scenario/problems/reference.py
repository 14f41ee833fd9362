"""The key reference of docs/reference/problems.md, made from the sections and the built-in files.

After changing a key, run `python -m skipline.scenario.problems.reference docs/reference/problems.md`.
"""

import sys
from functools import reduce
from pathlib import Path

from skipline.scenario.base import BaseScenario
from skipline.scenario.problems import KINDS
from skipline.scenario.reference import HEADING
from skipline.scenario.section import written
from skipline.scenario.sources import find_file, read_layers


def key_reference() -> str:
    """Markdown: one table for each kind, with the values of the built-in of the same name."""
    lines = [HEADING, "A blank value is a key that is left out."]
    for kind in KINDS:
        ((_, values),) = read_layers(find_file(kind.problem_name))
        lines += [f"\n### `{kind.problem_name}`\n", "| Key | Value | Meaning |", "|---|---|---|"]
        for dotted, key in kind.dotted_keys().items():
            if key.section is None and dotted not in BaseScenario.model_fields:
                *tables, name = dotted.split(".")
                table = reduce(lambda outer, inner: outer.get(inner, {}), tables, values)
                value = table.get(name, written(key.field.default, key.kind))
                text = (
                    "" if value is None else f"`{str(value).lower() if isinstance(value, bool) else value}`"
                )
                lines.append(f"| `{dotted}` | {text} | {key.field.description} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    page = Path(sys.argv[1])
    page.write_text(page.read_text("utf-8").partition(HEADING)[0] + key_reference(), "utf-8")
