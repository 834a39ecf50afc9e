"""Independent parts of one computation, shared among processes if the caller has offered some.

The parts are the same however many processes there are, and so are the results.
"""

from __future__ import annotations

import copyreg
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

from flint import acb, arb

from .arithmetic import from_integers, to_integers

if TYPE_CHECKING:
    from concurrent.futures import Executor

_WORTHWHILE_SECONDS = 0.5  # starting a process, and sending it a problem, takes about a fifth of this

Result = TypeVar("Result")

Offer = Callable[[], "Executor | None"]  # starts the processes, when they are first needed

# With the process that made the offer, as a forked worker inherits it and must not take it up.
_offer: ContextVar[tuple[int, Offer] | None] = ContextVar("offer", default=None)


@contextmanager
def offering(processes: Offer) -> Iterator[None]:
    """Lets the computations in a block use these processes. Threads would wait for each other's precision."""
    token = _offer.set((os.getpid(), processes))
    try:
        yield
    finally:
        _offer.reset(token)


def shared(function: Callable[..., Result], parts: Sequence[tuple[Any, ...]], seconds: float) -> Iterator[Result]:
    """The function's result for each tuple of arguments, in their order. `seconds` estimates the time of all."""
    offer = _offer.get()
    if offer and len(parts) > 1 and seconds > _WORTHWHILE_SECONDS:
        owner, processes = offer
        if owner == os.getpid() and (executor := processes()):
            return executor.map(function, *zip(*parts))
    return (function(*arguments) for arguments in parts)


# Arb's balls do not say how they are sent to another process.
copyreg.pickle(arb, lambda ball: (from_integers, (to_integers(ball),)))
copyreg.pickle(acb, lambda ball: (acb, (ball.real, ball.imag)))
