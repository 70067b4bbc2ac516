"""Where a circuit runs. Nothing here knows the problems, and Aer and Numba load on first use."""

import importlib
from typing import TYPE_CHECKING, Any

from qbmpv.backends._base import TooLargeError

if TYPE_CHECKING:
    from qbmpv.backends._sparse._backend import SparseBackend, SparseState
    from qbmpv.backends._sparse._sampler import SparseSampler

__all__ = ["SparseBackend", "SparseSampler", "SparseState", "TooLargeError"]

# The module of each name whose import would load Qiskit.
_LAZY = {
    "SparseBackend": "_sparse._backend",
    "SparseSampler": "_sparse._sampler",
    "SparseState": "_sparse._backend",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
