"""The back end "aer" against Aer on one multi-controlled X per entry, and whole runs on it."""

import _simulators
from _searches import nested_search, on_graph, whole_runs, without_witness
from _timing import difference, header, is_quick, row, timed

import qbmpv


def main():
    quick = is_quick(__doc__)
    header("n", "qubits", "queries", "`aer` (s)", "an X per entry (s)", "ratio", "difference")
    for n in (8,) if quick else (8, 16):
        circuit = nested_search(n)
        ours = timed(_simulators.aer, nested_search, n, repeats=3)
        plain = timed(_simulators.aer_gate_by_gate, nested_search, n, limit=100)
        sizes = n, circuit.num_qubits, f"{qbmpv.count_queries(circuit):,}"
        row(*sizes, ours.cell(), plain.cell(), plain.cell(ours.seconds), difference(ours, plain))

    cases = {
        "BMPV, n = 8, a right product": (without_witness, ("bmpv", 8)),
        "OV, n = 16, no orthogonal pair": (without_witness, ("ov", 16)),
        "Petersen graph, diameter": (on_graph, ("diameter", "petersen")),
    }
    whole_runs("aer", list(cases.items())[: 1 if quick else None])


if __name__ == "__main__":
    main()
