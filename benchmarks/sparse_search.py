"""The sparse simulator against its peers, on one nested search for an orthogonal pair."""

import math
from decimal import Decimal

import _simulators
import numpy as np
from _searches import instance, nested_search, rounds
from _timing import difference, header, is_quick, row, timed

import qbmpv
from qbmpv.circuits import Rounds


def numpy_loop(build, n):
    """The same search written by hand, on an array over (k, j, i), with no circuit."""
    rows = instance(n).matrices[0].T
    tests = qbmpv.count_queries(build(n)) // (4 * rounds(n))
    angles = np.array(list(Rounds(tests // 2, Decimal("1") / n).angles()))

    def run():
        common = rows[:, :, None] & rows[:, None, :]
        marks = [np.where(common, np.exp(1j * angle), 1) for angle in angles[:, 0]]
        turns = (np.exp(1j * angles[:, 1]) - 1) / n
        undone = [mark.conj() for mark in marks]
        signs = np.where(common | np.eye(n, dtype=bool), 1, -1)
        state = np.full((n, n, n), 1 / math.sqrt(n**3), complex)
        for _ in range(rounds(n)):
            for mark, turn in zip(marks, turns, strict=True):
                state *= mark
                state += turn * state.sum(axis=0)
            state *= signs
            for mark, turn in zip(undone[::-1], turns[::-1].conj(), strict=True):
                state += turn * state.sum(axis=0)
                state *= mark
            state -= 2 * state.mean()
        return dict(enumerate((np.abs(state) ** 2).sum(axis=0).ravel()))

    return run


OTHERS = {
    "sparse, with loading Numba": (_simulators.sparse_cold, 1),
    "NumPy loop, by hand": (numpy_loop, 5),
    "Aer, native oracles": (_simulators.aer, 1),
    "qblaze": (_simulators.qblaze, 1),
    "MQT DDSIM": (_simulators.ddsim, 1),
}


def main():
    quick = is_quick(__doc__)
    _simulators.require_peers("qblaze", "mqt.ddsim")
    header("circuit", "simulator", "seconds", "times sparse", "difference")
    for n in (8,) if quick else (8, 16, 32):
        circuit = nested_search(n)
        name = f"n = {n}: {circuit.num_qubits} qubits, {qbmpv.count_queries(circuit):,} queries"
        ours = timed(_simulators.sparse, nested_search, n, repeats=5)
        row(name, "sparse", ours.cell(), 1, "")
        for simulator, (prepare, repeats) in OTHERS.items():
            run = timed(prepare, nested_search, n, limit=15 if quick else 50, repeats=repeats)
            row("", simulator, run.cell(), run.cell(ours.seconds), difference(ours, run))


if __name__ == "__main__":
    main()
