"""Where the tables go."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
README, IMAGES = ROOT / "README.md", ROOT / "docs" / "images"
RESULTS, VALIDATION = (ROOT / "docs" / "reference" / f"{name}.md" for name in ("results", "validation"))
LAW_OF_1966 = ROOT / "docs" / "explanation" / "law-of-1966.md"


def with_table(page: str, name: str, table: str) -> str:
    """The page with the block after the comment `<!-- name -->` replaced."""
    before, marker, after = page.partition(f"<!-- {name} -->\n")
    if not marker:
        raise ValueError(f"the page has no place for the table {name}")
    return f"{before}{marker}\n{table}\n\n" + after.lstrip("\n").partition("\n\n")[2]


def put_table(name: str, table: str, page: Path = RESULTS) -> None:
    page.write_text(with_table(page.read_text("utf-8"), name, table).rstrip() + "\n", "utf-8")
    print(table, end="\n\n", flush=True)
