"""The paper's quantum tools, as Qiskit gates over a caller's predicate.

Each tool has a ``plan_...`` function, which gives a schedule with the exact query count, and a
routine that builds the gates from that schedule on a ``Builder``.
"""

from qbmpv.circuits._amplify import Rounds, amplify, amplify_and_test, superposed
from qbmpv.circuits._builder import Builder, routine
from qbmpv.circuits._estimation import estimate_amplitude, estimate_iteratively, plan_estimation
from qbmpv.circuits._find import attempt, plan_find
from qbmpv.circuits._gates import count_queries
from qbmpv.circuits._implicit import (
    enumerate_members,
    estimate_size,
    mark_members,
    plan_enumeration,
    plan_size,
    plan_uniform,
    uniform_member,
)
from qbmpv.circuits._johnson import johnson_search, start_walk, walk_step
from qbmpv.circuits._johnson_plan import Implicit, plan_johnson
from qbmpv.circuits._logic import add, less, lookup, same
from qbmpv.circuits._oracle import MatrixOracle
from qbmpv.circuits._ordered import first_marked, plan_first, plan_successive, successive_marked
from qbmpv.circuits._schedule import Schedule
from qbmpv.circuits._search import exists, plan_exists
from qbmpv.circuits._staged import Verdict
from qbmpv.circuits._trees import bind
from qbmpv.circuits._variable_time import (
    known_costs_exists,
    plan_known_costs,
    plan_variable_time,
    variable_time_exists,
)
from qbmpv.circuits._wires import Condition, Register, all_of, any_of

__all__ = [
    "Builder",
    "Condition",
    "Implicit",
    "MatrixOracle",
    "Register",
    "Rounds",
    "Schedule",
    "Verdict",
    "add",
    "all_of",
    "amplify",
    "amplify_and_test",
    "any_of",
    "attempt",
    "bind",
    "count_queries",
    "enumerate_members",
    "estimate_amplitude",
    "estimate_iteratively",
    "estimate_size",
    "exists",
    "first_marked",
    "johnson_search",
    "known_costs_exists",
    "less",
    "lookup",
    "mark_members",
    "plan_enumeration",
    "plan_estimation",
    "plan_exists",
    "plan_find",
    "plan_first",
    "plan_johnson",
    "plan_known_costs",
    "plan_size",
    "plan_successive",
    "plan_uniform",
    "plan_variable_time",
    "routine",
    "same",
    "start_walk",
    "successive_marked",
    "superposed",
    "uniform_member",
    "variable_time_exists",
    "walk_step",
]
