"""Every published figure: `skipline verify`, one group at a time."""

import pytest

import skipline
from skipline.verification.run import GROUPS


@pytest.mark.parametrize("group", [group.name for group in GROUPS])
def test_every_figure_passes(group):
    checks = skipline.verify(group).summary["checks"]
    assert checks
    assert [check for check in checks if check["verdict"] != "pass"] == []
