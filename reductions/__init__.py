"""The decision problems, the reductions between them, and families of instances."""

from qbmpv.reductions._errors import InputError, Notice
from qbmpv.reductions._families import FAMILIES, make
from qbmpv.reductions._graph_problems import Diameter, Radius, Triangle
from qbmpv.reductions._matrix_problems import BMPRS, BMPV, OV, TwoListOV
from qbmpv.reductions._problem import Problem
from qbmpv.reductions._reduce import Reduced, reduce

__all__ = [
    "BMPRS",
    "BMPV",
    "FAMILIES",
    "OV",
    "Diameter",
    "InputError",
    "Notice",
    "Problem",
    "Radius",
    "Reduced",
    "Triangle",
    "TwoListOV",
    "make",
    "reduce",
]
