"""The sections that say how a law is made."""

from skipline.scenario.section import Section


class CorridorSection(Section):
    """Which optima are mapped."""


class FitSection(Section):
    """How the law is fitted to them."""
