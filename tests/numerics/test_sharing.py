"""Work that several processes share."""

import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from flint import acb, arb

from verify import Basis, InputError
from verify._numerics import sharing
from verify._numerics.precision import working_at


def process(_):
    return os.getpid()


def test_a_ball_reaches_another_process_unchanged():
    with working_at(5000):
        ball = acb(arb.pi() * arb(2) ** -9000, -arb(1) / 3)
    copy = pickle.loads(pickle.dumps(ball))
    assert copy.contains(ball)
    assert copy.mid() == ball.mid()
    assert copy.rad() < 1.001 * ball.rad()


def test_only_long_work_is_shared():
    with ProcessPoolExecutor(2) as pool, sharing.offering(lambda: pool):
        assert set(sharing.shared(process, [(1,), (2,)], seconds=0.01)) == {os.getpid()}
        assert os.getpid() not in set(sharing.shared(process, [(1,), (2,)], seconds=10))


def test_a_long_list_is_shared_band_by_band(monkeypatch):
    monkeypatch.setattr(sharing, "_WORTHWHILE_SECONDS", 0)
    with ProcessPoolExecutor(2) as pool:
        found = Basis("string", modes=200, digits=20, arithmetic="arb", near=1, executor=pool).eigenvalues()
        assert pool._processes
    with working_at(100):
        assert all(z.overlaps((m * arb.pi()) ** 2) for m, z in enumerate(found, 1))


def test_threads_are_refused():
    with ThreadPoolExecutor(2) as pool, pytest.raises(InputError, match="ProcessPoolExecutor"):
        Basis("string", executor=pool)


def test_a_sweep_prints_the_same_for_any_number_of_jobs(command, monkeypatch):
    monkeypatch.setattr(sharing, "_WORTHWHILE_SECONDS", 0)
    sweep = ("table", "lambda", "--problem", "tapered-beam", "--sweep", "k=0,0.3,2,0.5", "--modes", 2, "--digits", 12)
    alone, together = (command(*sweep, "--jobs", jobs, status=3) for jobs in (1, 2))
    assert (alone.stdout, alone.stderr) == (together.stdout, together.stderr)
    assert "undecided" in alone.stdout
