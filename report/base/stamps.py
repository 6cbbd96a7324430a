"""Tells whether a file has changed, without reading it. This module must stay quick to import.

A stamp is a file's device, inode, size, mtime and ctime, as text. The ctime is there because no
program can set it back, unlike the mtime.
"""

import os
import time

# How far a file's time may lag the clock, in nanoseconds: a kernel's tick, or FAT's two seconds.
_TICK, _COARSE_TICK = 20_000_000, 2_100_000_000


def of(status: os.stat_result) -> str:
    parts = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return " ".join(map(str, parts))


def settled(status: os.stat_result, moment: int | None = None) -> bool:
    """Whether any change after `moment` (by default, now) is sure to give another stamp."""
    if os.name != "posix":  # There `st_ctime` is the time of creation.
        return False
    tick = _TICK if status.st_ctime_ns % 10_000_000 else _COARSE_TICK
    return status.st_ctime_ns + tick < (moment or time.time_ns())


def names(folder: os.PathLike[str] | str) -> list[str]:
    """What a folder holds, in order, with a slash after each folder."""
    with os.scandir(folder) as entries:
        return sorted(entry.name + "/" * entry.is_dir() for entry in entries)
