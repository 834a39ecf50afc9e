"""Independent parts of one computation, shared among processes if the caller has offered some.

The parts are the same however many processes there are, and so are the results.
"""

from __future__ import annotations

import copyreg
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from flint import acb, arb

from .arithmetic import from_integers, to_integers

_WORTHWHILE_SECONDS = 0.5  # starting a process, and sending it a problem, takes about a fifth of this

Result = TypeVar("Result")

# With the process that made the offer, as a forked worker inherits it and must not take it up.
_offer: ContextVar[tuple[int, Executor | None]] = ContextVar("offer", default=(0, None))


@contextmanager
def offering(executor: Executor | None) -> Iterator[None]:
    """Lets the computations in a block use these processes."""
    token = _offer.set((os.getpid(), executor))
    try:
        yield
    finally:
        _offer.reset(token)


def shared(function: Callable[..., Result], parts: Sequence[tuple[Any, ...]], seconds: float) -> Iterator[Result]:
    """The function's result for each tuple of arguments, in their order. `seconds` estimates the time of all."""
    owner, executor = _offer.get()
    if executor is None or owner != os.getpid() or len(parts) < 2 or seconds < _WORTHWHILE_SECONDS:
        return (function(*arguments) for arguments in parts)
    return executor.map(function, *zip(*parts))


# Arb's balls do not say how they are sent to another process.
copyreg.pickle(arb, lambda ball: (from_integers, (to_integers(ball),)))
copyreg.pickle(acb, lambda ball: (acb, (ball.real, ball.imag)))
