"""The laws that come with Skipline."""

from pathlib import Path

SHIPPED = Path(__file__).parent / "laws"


def shipped_laws() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.law"))
