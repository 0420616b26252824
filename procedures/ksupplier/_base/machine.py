"""What this process may use: the machine's cores and memory, less what its container withholds."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_ROOT = Path("/")


class Machine(NamedTuple):
    """The cores and the memory of a process, within its affinity and its control groups."""

    cores: int
    memory_bytes: int

    @classmethod
    def here(cls) -> "Machine":
        """For this process, now. A part of a core counts as a whole one."""
        has_affinity = hasattr(os, "sched_getaffinity")
        cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
        for folder in _control_groups("cpu"):
            v1 = _limits(folder / "cpu.cfs_quota_us") + _limits(folder / "cpu.cfs_period_us")
            if len(quota_and_period := _limits(folder / "cpu.max") or v1) == 2:
                cores = min(cores, math.ceil(quota_and_period[0] / quota_and_period[1]))
        limits = (
            limit
            for folder in _control_groups("memory")
            for name in ("memory.max", "memory.limit_in_bytes")
            for limit in _limits(folder / name)
        )
        return cls(cores, min([psutil.virtual_memory().total, *limits]))


def _control_groups(controller: str) -> Iterator[Path]:
    """The folder of this process's group and those above it, since the limits of all hold.

    A container may see its own group as the top folder, under the name that the host gives it.
    """
    top = _ROOT / "sys/fs/cgroup"
    for line in _text(_ROOT / "proc/self/cgroup").splitlines():
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):  # Version 2 names none.
            group = PurePosixPath(name.lstrip("/"))
            for mount in {controllers, controller} if controllers else {""}:
                yield from (top / mount / one for one in (group, *group.parents))


def _limits(file: Path) -> list[int]:
    """The numbers in a file, without the `max` and the -1 that stand for no limit."""
    return [int(word) for word in _text(file).split() if word.isdecimal() and int(word)]


def _text(file: Path) -> str:
    with contextlib.suppress(OSError):
        return file.read_text(errors="replace")
    return ""
