"""What carries out tasks: a back end that runs their circuits, or the model."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from qbmpv.algorithms._task import Outcome, Task, decode, size_of
from qbmpv.backends import Backend
from qbmpv.circuits._builder import Builder
from qbmpv.circuits._gates import count_gates
from qbmpv.circuits._schedule import Cost


class CircuitSize(NamedTuple):
    """The size of one circuit. ``gates`` counts an oracle, or a multi-controlled gate, as one."""

    qubits: int
    gates: int
    queries: int


class Runner(ABC):
    """Gives the outcomes of tasks.

    Attributes:
        name: What results call this runner.
        noiseless: Whether its outcomes are known to follow the ideal distribution.
        noisy: Whether they are known not to.
        largest: The circuit with the most queries so far; none for the model.
        deviation: A bound on how far the probabilities used so far may be from the circuits' own,
            in total variation. It is zero unless the model had to approximate.
    """

    name: str
    noiseless: bool = True
    noisy: bool = False
    largest: CircuitSize | None = None
    deviation: float = 0.0

    def adapted(self, task: Task) -> Task:
        """The form in which a task is carried out, and whose queries are paid for."""
        return task

    @abstractmethod
    def measure(self, task: Task, shots: int, rng: np.random.Generator) -> list[Outcome]:
        """The outcomes of independent shots."""

    @abstractmethod
    def chance(self, task: Task) -> float:
        """The probability that an outcome ``succeeds``."""

    @abstractmethod
    def require(self, cost: Cost) -> None:
        """Refuse work that is too large, before anything is built."""


class CircuitRunner(Runner):
    """Builds each task's circuit and runs it on a back end."""

    def __init__(self, backend: Backend, library: Builder | None = None) -> None:
        self.backend, self.name, self.noiseless = backend, backend.name, backend.exact
        self._library = library or Builder()
        self._distributions: dict[Task, dict[Outcome, float]] = {}

    def require(self, cost: Cost) -> None:
        self.backend.require(size_of(cost))

    def circuit(self, task: Task) -> QuantumCircuit:
        """Trace a task. Its gates stay undefined until the back end has accepted the width."""
        self.require(task.plan.cost)
        circuit = task.circuit(self._library)
        self.backend.require(size_of(task.plan.cost, circuit.num_qubits))
        size = CircuitSize(circuit.num_qubits, count_gates(circuit), task.plan.queries)
        self.largest = max(self.largest or size, size, key=lambda s: (s.queries, s.qubits))
        return circuit

    def distribution(self, task: Task) -> dict[Outcome, float]:
        """A repeated task is simulated once; each of its shots is paid for all the same."""
        if task not in self._distributions:
            circuit = self.circuit(task)
            found = sorted(self.backend.distribution(circuit).items())
            self._distributions[task] = {decode(circuit, bits): p for bits, p in found}
        return self._distributions[task]

    def measure(self, task: Task, shots: int, rng: np.random.Generator) -> list[Outcome]:
        if not self.backend.exact:
            circuit = self.circuit(task)
            return [decode(circuit, bits) for bits in self.backend.sample(circuit, shots, rng)]
        outcomes, weights = zip(*self.distribution(task).items(), strict=True)
        drawn = rng.choice(len(outcomes), size=shots, p=np.array(weights) / math.fsum(weights))
        return [outcomes[k] for k in drawn]

    def chance(self, task: Task) -> float:
        found = self.distribution(task).items()
        return min(1.0, math.fsum(p for outcome, p in found if task.succeeds(outcome)))
