"""Share a kernel's range between the cores. The kernels release the interpreter lock."""

from __future__ import annotations

import functools
import itertools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from qbmpv.backends._machine import cores

_WORTH_A_THREAD = 200_000  # In nanoseconds of work, roughly.
_WORTH_WAITING_FOR = 200_000_000


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Return this process's threads; a forked process does not inherit its parent's."""
    return ThreadPoolExecutor(cores(), thread_name_prefix="qbmpv")


def spread(kernel: Callable[..., Any], count: int, work: float, *arguments: Any) -> list[Any]:
    """Call ``kernel(start, stop, *arguments)`` on parts of ``range(count)``; list the results.

    Long work is left wholly to other threads, so that this one can take an interrupt.
    """
    if work < 2 * _WORTH_A_THREAD:
        return [kernel(0, count, *arguments)]
    parts = max(1, min(cores(), count, int(work // _WORTH_A_THREAD)))
    ranges = list(itertools.pairwise(count * i // parts for i in range(parts + 1)))
    own = ranges[: work < _WORTH_WAITING_FOR]
    others = [_pool(os.getpid()).submit(kernel, *part, *arguments) for part in ranges[len(own) :]]
    return [kernel(*part, *arguments) for part in own] + [future.result() for future in others]
