"""The kinds of scenario other than the capsule. Importing a kind makes it known to `BaseScenario.load`."""

from skipline.scenario.problems.report import BrachistochroneScenario, StoerBulirschScenario

KINDS = (
    BrachistochroneScenario,
    StoerBulirschScenario,
)
