"""How much memory and how many cores this process may use."""

from __future__ import annotations

import os
from pathlib import Path

import psutil

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def default_memory_limit() -> int:
    """Return half of the machine's or the container's memory, or what is free if that is less."""
    memory = psutil.virtual_memory()
    total = int(memory.total)
    for path in _CONTAINER_LIMITS:
        try:
            total = min(total, int(Path(path).read_text()))
        except (OSError, ValueError):  # No container, or one whose limit reads "max".
            continue
    return min(total // 2, int(memory.available))


def cores() -> int:
    """Return the number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_bytes(count: float) -> str:
    """Write an amount of memory."""
    for unit, size in (("GB", 1e9), ("MB", 1e6)):
        if count >= size:
            return f"{count / size:.3g} {unit}"
    return f"{count / 1e3:.3g} kB"
