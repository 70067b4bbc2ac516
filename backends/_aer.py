"""Aer's statevector method, fed with operations that it runs natively.

The transpiler is left out: it would expand every repeat of every block, and turn each oracle into
thousands of gates. Here each distinct block is translated once, and an oracle stays one diagonal.
"""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit.library import HGate, MCPhaseGate, PhaseGate, SwapGate, XGate

from qbmpv.backends._base import (
    LONGEST_RUN,
    ExactBackend,
    Size,
    TooLargeError,
    duration,
    real,
    short,
)
from qbmpv.backends._lower import Lowerer
from qbmpv.backends._machine import default_memory_limit, in_bytes
from qbmpv.backends._nodes import Kind, Node
from qbmpv.reductions._errors import InputError

_MOST_GATES = 5_000_000  # Aer takes a flat list, at several hundred bytes for each gate.
_NEGLIGIBLE = 1e-24  # A probability that is only rounding.
_ADVICE = "try the back end 'sparse' or 'model', or a smaller input"

_Native = tuple[Any, tuple[int, ...]]


class AerBackend(ExactBackend):
    """The back end ``"aer"``: a dense, noiseless statevector."""

    name = "aer"

    def __init__(self) -> None:
        self._memory_limit = default_memory_limit()
        self._lowerer = Lowerer()
        self._natives: dict[Node, list[_Native]] = {}

    def seconds(self, size: Size) -> float:
        gates = _gates(size)
        if size.qubits > self._widest() or gates > _MOST_GATES:
            return math.inf
        return 0.02 + gates * (2e-5 + 1e-9 * 2.0**size.qubits)

    def require(self, size: Size) -> None:
        if size.qubits > self._widest():
            raise TooLargeError(f"the circuit has {size}, but {self._capacity()}; {_ADVICE}")
        seconds = self.seconds(size)
        if seconds == math.inf:
            raise TooLargeError(f"the circuit has {size}, too many gates for Aer; {_ADVICE}")
        if seconds > LONGEST_RUN:
            raise TooLargeError(
                f"the circuit has {size}, and would take Aer about {duration(seconds)}; {_ADVICE}"
            )

    def distribution(self, circuit: QuantumCircuit) -> dict[int, float]:
        from qiskit_aer import AerSimulator
        from qiskit_aer.library import SaveProbabilities

        lowered = self._lowerer.lower(circuit)
        read = sorted(set(lowered.measured.values()))
        if not read:
            return {0: 1.0}
        used = sorted({*lowered.node.touched, *read})
        if len(used) > self._widest():
            raise TooLargeError(
                f"the circuit uses {len(used)} qubits, but {self._capacity()}; {_ADVICE}"
            )
        if lowered.node.gates > _MOST_GATES:
            raise TooLargeError(
                f"the circuit has {short(lowered.node.gates)} gates, "
                f"but Aer is given at most {short(_MOST_GATES)}; {_ADVICE}"
            )
        flat = QuantumCircuit(len(used))
        wires = dict(zip(used, flat.qubits, strict=True))
        for instruction in self._flatten(
            lowered.node, tuple(map(wires.get, range(circuit.num_qubits))), {}
        ):
            flat._append(instruction)
        flat.append(SaveProbabilities(len(read)), [wires[qubit] for qubit in read])
        simulator = AerSimulator(method="statevector", fusion_enable=False)
        result = simulator.run(flat, shots=1).result()
        if not result.success:  # Aer reports a lack of memory this way, and raises nothing.
            raise InputError(f"Aer could not run the circuit: {' '.join(result.status.split())}")
        probabilities = np.asarray(result.data(0)["probabilities"])
        values = np.flatnonzero(probabilities > _NEGLIGIBLE)
        outcomes = np.zeros(len(values), dtype=object)
        for clbit, qubit in lowered.measured.items():
            outcomes += (values >> read.index(qubit) & 1).astype(object) << clbit
        return dict(zip(outcomes.tolist(), probabilities[values].tolist(), strict=True))

    def _widest(self) -> int:
        return (self._memory_limit // 16).bit_length() - 1

    def _capacity(self) -> str:
        return f"Aer holds at most {self._widest()} qubits in {in_bytes(self._memory_limit)}"

    def _flatten(
        self, node: Node, wires: tuple[Any, ...], done: dict[Any, list[CircuitInstruction]]
    ) -> list[CircuitInstruction]:
        result = done.get((node, wires))
        if result is None:
            result = done[node, wires] = []
            if node.kind is Kind.BLOCK:
                for child, qubits in node.ops:
                    result += self._flatten(child, tuple(wires[q] for q in qubits), done)
            else:
                if node not in self._natives:
                    self._natives[node] = _natives(node)
                for gate, qubits in self._natives[node]:
                    result.append(CircuitInstruction(gate, [wires[q] for q in qubits]))
        return result


def _gates(size: Size) -> float:
    """Guess the number of native gates: a few for each query, and a register's for each pass."""
    return 4 * real(size.queries) + real(size.passes) * real(size.qubits)


class _Raw(Gate):
    """An instruction that Aer knows by its name, without Qiskit's checks of each parameter."""

    def __init__(self, name: str, width: int, params: list[Any]) -> None:
        super().__init__(name, width, [])
        self._params = params


def _natives(node: Node) -> list[_Native]:
    """Translate a leaf. Open controls become X gates, since Aer misreads some of them."""
    qubits = tuple(range(node.width))
    target = qubits[-1:]
    if node.kind is Kind.DIAGONAL:
        return [(_diagonal(node, node.data), qubits)]
    if node.kind is Kind.LOOKUP:
        signs = np.concatenate([np.ones(len(node.data)), 1.0 - 2.0 * node.data])
        return [(HGate(), target), (_diagonal(node, signs), qubits), (HGate(), target)]
    if node.kind is Kind.MATRIX and (node.controls == 0 or len(node.data) > 2):
        matrix = np.eye(1 << node.width, dtype=complex)
        matrix[node.state :: 1 << node.controls, node.state :: 1 << node.controls] = node.data
        return [(_Raw("unitary", node.width, [matrix]), qubits)]
    if node.kind is Kind.FLIP:
        gate = _Raw("mcx", node.width, []) if node.controls else XGate()
    elif node.kind is Kind.SWAP:
        gate = _Raw("mcswap", node.width, []) if node.controls else SwapGate()
    elif node.kind is Kind.PHASE:
        angle = cmath.phase(node.data)
        gate = MCPhaseGate(angle, node.width - 1) if node.width > 1 else PhaseGate(angle)
    else:
        gate = _Raw("mcu", node.width, _euler_angles(node.data))
    flips = [(XGate(), (q,)) for q in range(node.controls) if not node.state >> q & 1]
    return [*flips, (gate, qubits), *flips]


def _diagonal(node: Node, entries: Any) -> Gate:
    """Return a diagonal with the node's controls folded in."""
    table = np.ones(1 << node.width, dtype=complex)
    table[node.state :: 1 << node.controls] = entries
    return _Raw("diagonal", node.width, table.tolist())


def _euler_angles(matrix: Any) -> list[float]:
    """Return the angles at which ``exp(i gamma) U(theta, phi, lam)`` is a matrix that mixes."""
    (a, b), (c, _) = matrix
    gamma = cmath.phase(a)
    return [2 * math.atan2(abs(c), abs(a)), cmath.phase(c) - gamma, cmath.phase(-b) - gamma, gamma]
