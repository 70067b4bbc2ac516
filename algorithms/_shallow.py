"""The outer search in the form that devices get: the same outcomes from far fewer two-qubit gates.

Every test scans its coordinates and keeps a qubit for each, where the general circuit counts them.
Which gates stand where depends on the shape alone; the input is inside the oracle gates.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qiskit import QuantumCircuit

from qbmpv.algorithms._grover import SearchTask
from qbmpv.algorithms._questions import (
    A,
    B,
    C,
    MatchingRow,
    OrthogonalPair,
    Question,
    TriangleTriple,
    WrongEntry,
)
from qbmpv.algorithms._task import Task
from qbmpv.circuits._amplify import Rounds
from qbmpv.circuits._builder import Builder
from qbmpv.circuits._reduced import ReducedOracle
from qbmpv.circuits._shallow import Entry, Literal, Sketch

Qubits = tuple[int, ...]

# Listing the gates of one round takes seconds at this many, and no device could use them.
_MOST_QUERIES = 20_000


@dataclass(frozen=True, eq=False)
class ShallowTask(SearchTask):
    """A search whose circuit is the shallow one. Its plan counts that circuit's queries.

    Attributes:
        qubits: The width of the circuit.
        work: Roughly its CX gates for a dense input, before routing.
    """

    qubits: int = 0
    work: int = 0

    def circuit(self, sharing: Builder | None = None) -> QuantumCircuit:
        sketch, candidate = _search(self.question, self.plan.rounds)
        return sketch.circuit(**dict(zip(self.question.names, candidate, strict=True)))


def shallow(task: Task) -> Task:
    """The shallow form of a task, or the task itself if it has none.

    A search over all candidates has one if its test is exact, which is to say a scan.
    """
    if not (
        type(task) is SearchTask
        and type(task.question) in _MARKS
        and getattr(task.question, "among", None) is None
        and not task.plan.depth
        and task.plan.test.exact
        and task.plan.test.queries <= _MOST_QUERIES
    ):
        return task
    rounds = task.plan.rounds
    one = Sketch(task.question.oracle)
    candidate = [one.index(size) for size in task.question.shape]
    if rounds.count:
        _round(one, task.question, candidate, *next(_angles(rounds)))
    plan = replace(task.plan, cost=replace(task.plan.cost, queries=rounds.count * one.queries))
    return ShallowTask(task.question, plan, task.stage, max(one.width, 1), rounds.count * one.work)


def _search(question: Question, rounds: Rounds) -> tuple[Sketch, list[Qubits]]:
    s = Sketch(question.oracle)
    candidate = [s.index(size) for size in question.shape]
    _prepare(s, question, candidate)
    for marked, turn in _angles(rounds):
        _round(s, question, candidate, marked, turn)
    return s, candidate


def _angles(rounds: Rounds) -> Iterator[tuple[float, float]]:
    if rounds.floor is None:
        return ((math.pi, math.pi) for _ in range(rounds.count))
    return rounds.angles()


def _prepare(s: Sketch, question: Question, candidate: list[Qubits]) -> None:
    for index, size in zip(candidate, question.shape, strict=True):
        s.uniform(index, size)


def _round(
    s: Sketch, question: Question, candidate: list[Qubits], marked: float, turn: float
) -> None:
    if question.possible:
        _MARKS[type(question)](s, question, marked, *candidate)
    s.undo(partial(_prepare, s, question, candidate))
    s.phase(turn, [Literal(qubit, 0) for index in candidate for qubit in index])
    _prepare(s, question, candidate)


def _mark(s: Sketch, angle: float, test: Callable[[], list[Literal]]) -> None:
    with s.computed(test) as literals:
        s.phase(angle, literals)


def _orthogonal_pair(
    s: Sketch, question: OrthogonalPair, angle: float, i: Qubits, j: Qubits
) -> None:
    # A closed neighbourhood meets itself, so a vertex is never far from itself.
    self_meeting = isinstance(question.oracle, ReducedOracle)

    def test() -> list[Literal]:
        apart = [~s.both(Entry(i, k), Entry(j, k)) for k in range(question.oracle.shapes[0][1])]
        if self_meeting:
            return apart
        for low, high in zip(i, j, strict=True):
            s.xor(high, Literal(low))
        return [*apart, ~s.all_of([Literal(qubit, 0) for qubit in j])]

    _mark(s, angle, test)


def _wrong_entry(s: Sketch, question: WrongEntry, angle: float, i: Qubits, j: Qubits) -> None:
    claim = Entry(i, j, C)

    def no_term() -> list[Literal]:
        return [~s.both(Entry(i, k, A), Entry(k, j, B)) for k in range(question.middle)]

    def test() -> list[Literal]:
        if question.half == ">=":
            return [*no_term(), s.read(claim)]
        product = ~s.all_of(no_term())
        if question.half == "<=":
            return [product, ~s.read(claim)]
        s.query("write", claim, product.qubit)
        return [product]

    if angle == math.pi and question.half is None:
        # The sign of "differs" is the product of the two sides' signs.
        _mark(s, angle, no_term)
        s.query("phase", claim)
    else:
        _mark(s, angle, test)


def _matching_row(s: Sketch, question: MatchingRow, angle: float, i: Qubits) -> None:
    def agrees(row: list[Literal], j: int) -> Literal:
        zero = s.stored(lambda: [~s.read(Entry(k, j, B), one) for k, one in enumerate(row)])
        s.query("write", Entry(0, j, C), zero.qubit)
        return zero

    def test() -> list[Literal]:
        row = [s.read(Entry(i, k, A)) for k in range(question.middle)]
        return [agrees(row, j) for j in range(question.columns)]

    _mark(s, angle, test)


def _triangle(
    s: Sketch, question: TriangleTriple, angle: float, u: Qubits, v: Qubits, w: Qubits
) -> None:
    def path() -> list[Literal]:
        return [s.read(Entry(u, v)), s.read(Entry(v, w))]

    if angle == math.pi:
        with s.computed(lambda: [s.all_of(path())]) as joined:
            s.query("phase", Entry(u, w), when=joined)
    else:
        _mark(s, angle, lambda: [*path(), s.read(Entry(u, w))])


_MARKS: dict[type[Question], Callable[..., Any]] = {
    OrthogonalPair: _orthogonal_pair,
    WrongEntry: _wrong_entry,
    MatchingRow: _matching_row,
    TriangleTriple: _triangle,
}
