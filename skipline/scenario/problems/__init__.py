"""The kinds of scenario other than the capsule. Importing a kind makes it known to `BaseScenario.load`."""

from skipline.scenario.problems.chapman import (
    ContensouSkipScenario,
    GlideFootprintScenario,
    MinimaxSkipScenario,
)
from skipline.scenario.problems.lander import LanderScenario
from skipline.scenario.problems.report import BrachistochroneScenario, StoerBulirschScenario
from skipline.scenario.problems.shuttle import ShuttleScenario

KINDS = (
    MinimaxSkipScenario,
    ShuttleScenario,
    LanderScenario,
    ContensouSkipScenario,
    GlideFootprintScenario,
    BrachistochroneScenario,
    StoerBulirschScenario,
)
