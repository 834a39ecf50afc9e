"""How Ctrl-C and SIGTERM end a command.

Either raises an exception wherever the program happens to be, so that it unwinds and leaves no scratch file or worker.
That exception need not arrive as itself. While a module is imported, as the parser is on its first use, Python may turn
it into a RuntimeError or an ImportError, or drop it. So the signal is remembered, and it alone sets the exit status.
"""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

_STATUS_OFFSET = 128  # a shell reports signal n as the status 128 + n
_RETRY_SECONDS = 0.05  # enough to leave the finalizer that dropped the exception


@contextmanager
def ending_on_signals() -> Iterator[None]:
    """Once a signal has come, the block exits quietly with that signal's status, whatever it raises or returns."""
    received: list[int] = []
    report_dropped = sys.unraisablehook

    def interrupt(number: int, frame: object) -> NoReturn:
        received.append(number)
        raise KeyboardInterrupt

    def interrupt_again(dropped: Any) -> None:
        """Python calls this with an exception that arose in a finalizer, and then goes on."""
        if received and dropped.exc_type is KeyboardInterrupt:
            timer = threading.Timer(_RETRY_SECONDS, signal.raise_signal, [received[0]])
            timer.daemon = True
            timer.start()
        else:
            report_dropped(dropped)

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:  # a job in the background ignores Ctrl-C
            signal.signal(number, interrupt)
    sys.unraisablehook = interrupt_again
    try:
        yield
    finally:
        if received:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)  # all has unwound, and a second one would only show a traceback
            sys.exit(_STATUS_OFFSET + received[0])
