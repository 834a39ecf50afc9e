import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from verify._runner import perform
from verify._verdicts import Check, Sharing


def where(id):
    time.sleep(0.02)  # long enough for the other worker to take the next task
    return [Check(id, "proved", None, str(os.getpid()))]


def test_sharing_tasks_go_to_one_process_and_keep_their_places():
    tasks = [(id, Sharing("key", partial(where, id)) if id in "bce" else partial(where, id)) for id in "abcde"]
    ticks = []
    with ProcessPoolExecutor(2) as pool:
        checks = perform(tasks, pool, lambda done, total: ticks.append(done))
    assert [(check.id, check.suite) for check in checks] == list(zip("abcde", "abcde"))
    assert len({check.summary for check in checks if check.id in "bce"}) == 1
    assert ticks == list(range(6))
