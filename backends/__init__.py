"""Where a circuit runs. Nothing here knows the problems, and Aer and Numba load on first use."""

from qbmpv.backends._base import Backend, Size, TooLargeError
from qbmpv.backends._choose import choose_backend, resolve_backend

__all__ = [
    "Backend",
    "Size",
    "TooLargeError",
    "choose_backend",
    "resolve_backend",
]
