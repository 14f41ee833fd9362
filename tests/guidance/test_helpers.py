"""Helper processes save time, and change nothing else."""

import operator
import os
import sys
import time
from functools import partial

import pytest

from guidance.runtime.helpers import CAN_HELP, Helpers

pytestmark = pytest.mark.skipif(not CAN_HELP, reason="helpers run on Linux only")


def test_tasks_run_elsewhere_and_each_gets_its_own_result():
    with Helpers(int, 2) as helpers:
        waiting = [helpers.start(partial(operator.mul, b"ab", 100_000 * count)) for count in range(6)]
        assert [len(wait()) for wait in waiting] == [200_000 * count for count in range(6)]
        assert helpers.start(partial(print, "noise"))() is None
        assert helpers.start(os.getpid)() != os.getpid()


def test_a_task_that_cannot_be_sent_runs_here():
    with Helpers(int, 2) as helpers:
        assert helpers.start(lambda: os.getpid())() == os.getpid()


def test_a_task_that_fails_raises_its_own_error_and_later_ones_still_run():
    with Helpers(int, 1) as helpers:
        with pytest.raises(ZeroDivisionError):
            helpers.start(partial(operator.truediv, 1, 0))()
        assert helpers.start(partial(operator.add, 1, 2))() == 3


def test_without_an_interpreter_tasks_run_here(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with Helpers(int, 2) as helpers:
        assert helpers.start(os.getpid)() == os.getpid()


def test_leaving_ends_a_task_that_is_under_way():
    with Helpers(int, 1) as helpers:
        process = helpers.start(os.getpid)()
        helpers.start(partial(time.sleep, 600))
    with pytest.raises(ProcessLookupError):
        os.kill(process, 0)
