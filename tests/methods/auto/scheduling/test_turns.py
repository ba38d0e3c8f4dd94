import time

import pytest

from thetaset.methods.auto.scheduling.turns import Scheduler, Task
from thetaset.runtime.budget import Budget


def run(cores, tasks, until):
    scheduler = Scheduler(cores, Budget(60))
    try:
        scheduler.add(tasks)
        while not until():
            scheduler.wait(0.01)
    finally:
        scheduler.close()


@pytest.mark.parametrize("cores", [1, 2])
def test_no_more_tasks_run_than_there_are_cores(cores):
    running, seen, steps = set(), set(), [0] * 4

    def work(number, turn):
        while not turn.limited(10).expired():
            running.add(number)
            time.sleep(0.005)
            seen.add(len(running))
            running.remove(number)
            steps[number] += 1

    tasks = [Task("", lambda turn, k=k: work(k, turn), lambda _: 1, lambda: True) for k in range(4)]
    run(cores, tasks, lambda: min(steps) > 10)
    assert max(seen) == cores


def test_a_larger_share_gets_more_turns():
    steps = {1: 0, 8: 0}

    def work(share, turn):
        while not turn.expired():
            time.sleep(0.021)
            steps[share] += 1

    tasks = [Task("", lambda turn, k=k: work(k, turn), lambda _, k=k: k, lambda: True) for k in steps]
    run(1, tasks, lambda: sum(steps.values()) >= 30)
    assert steps[8] > 2 * steps[1] > 0


def test_an_error_in_a_task_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run(1, [Task("", lambda _turn: 1 / 0, lambda _: 1, lambda: True)], lambda: False)
