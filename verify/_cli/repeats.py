"""Each line of progress is shown once, however often its work is done and whichever process does it."""

from __future__ import annotations

import logging
import math
import mmap
import zlib

_SLOTS = 2**20  # two different lines seldom share one, and then only a line of progress is lost
_NEWS_DOUBLINGS = 3  # the same work is announced again if it will now take about 2³ times as long


class FirstOnly(logging.Filter):
    """Drops a line of progress that has been shown. Warnings always pass.

    A record may carry `doing` and `seconds`. Then it is the same line whatever its estimate, unless that is far longer.
    """

    def __init__(self) -> None:
        super().__init__()
        # One byte for each line, in memory that forked workers share. There is no lock, which a killed worker might
        # leave held: at worst, two workers that start a line in the same microsecond both show it.
        self._news_from = mmap.mmap(-1, _SLOTS)

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno > logging.INFO:
            return True
        doing = getattr(record, "doing", record.getMessage())
        slot = zlib.crc32(doing.encode(errors="replace")) % _SLOTS
        doublings = round(math.log2(max(1, getattr(record, "seconds", 1))))
        if doublings < self._news_from[slot]:
            return False
        self._news_from[slot] = doublings + _NEWS_DOUBLINGS
        return True
