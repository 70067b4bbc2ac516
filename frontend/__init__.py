"""Quantum query algorithms for Boolean matrix products, orthogonal vectors and graphs.

The public names are those in ``__all__``, here and in ``qbmpv.reductions``, ``qbmpv.circuits``,
``qbmpv.backends`` and ``qbmpv.plots``. Each loads on first use, so that the command line starts
at once.
"""

from __future__ import annotations

import importlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qbmpv._analyze import Analysis as Analysis
    from qbmpv._analyze import analyze as analyze
    from qbmpv._cost import Cost as Cost
    from qbmpv._cost import cost as cost
    from qbmpv._count import Count as Count
    from qbmpv._count import count as count
    from qbmpv._crossovers import Crossovers as Crossovers
    from qbmpv._crossovers import crossovers as crossovers
    from qbmpv._devices._submission import Submission as Submission
    from qbmpv._devices._submit import collect as collect
    from qbmpv._devices._submit import submit as submit
    from qbmpv._export import export as export
    from qbmpv._files._read import read as read
    from qbmpv._result import Result as Result
    from qbmpv._solve import build_circuit as build_circuit
    from qbmpv._solve import solve as solve
    from qbmpv._solve import success_probability as success_probability
    from qbmpv._sweep._results import Sweep as Sweep
    from qbmpv._sweep._results import read_sweep as read_sweep
    from qbmpv._sweep._sweep import sweep as sweep
    from qbmpv.backends import TooLargeError as TooLargeError
    from qbmpv.circuits._gates import count_queries as count_queries
    from qbmpv.reductions import BMPRS as BMPRS
    from qbmpv.reductions import BMPV as BMPV
    from qbmpv.reductions import OV as OV
    from qbmpv.reductions import Diameter as Diameter
    from qbmpv.reductions import InputError as InputError
    from qbmpv.reductions import Notice as Notice
    from qbmpv.reductions import Problem as Problem
    from qbmpv.reductions import Radius as Radius
    from qbmpv.reductions import Triangle as Triangle
    from qbmpv.reductions import make as make
    from qbmpv.reductions import reduce as reduce

# The module of each public name. A name is listed above too, for type checkers.
_HOMES = {
    "Analysis": "_analyze",
    "BMPRS": "reductions",
    "BMPV": "reductions",
    "Cost": "_cost",
    "Count": "_count",
    "Crossovers": "_crossovers",
    "Diameter": "reductions",
    "InputError": "reductions",
    "Notice": "reductions",
    "OV": "reductions",
    "Problem": "reductions",
    "Radius": "reductions",
    "Result": "_result",
    "Sweep": "_sweep._results",
    "Submission": "_devices._submission",
    "TooLargeError": "backends",
    "Triangle": "reductions",
    "analyze": "_analyze",
    "build_circuit": "_solve",
    "cost": "_cost",
    "collect": "_devices._submit",
    "count": "_count",
    "count_queries": "circuits._gates",
    "crossovers": "_crossovers",
    "export": "_export",
    "make": "reductions",
    "read": "_files._read",
    "read_sweep": "_sweep._results",
    "reduce": "reductions",
    "solve": "_solve",
    "submit": "_devices._submit",
    "success_probability": "_solve",
    "sweep": "_sweep._sweep",
}
_SUBPACKAGES = ("backends", "circuits", "plots", "reductions")

__all__ = sorted(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name):
        if name in _SUBPACKAGES:
            return importlib.import_module(f"{__name__}.{name}")
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBPACKAGES})
