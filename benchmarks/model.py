"""The model back end at sizes that no circuit reaches: time, memory, and growth with n.

The instances have no witness, so every attempt of the algorithm is run. The unit of time is one
product of two n x n matrices of 32-bit floats in NumPy, on the same cores.
"""

import math

import networkx as nx
import numpy as np
from _timing import figure, header, is_quick, row, timed

import qbmpv

CASES = [
    ("grover", "ov", "plane"),
    ("grover", "bmpv", "random"),
    ("grover", "diameter", "random"),
    ("grover", "radius", "random"),
    ("walk", "ov", "plane"),
    ("promise-walk", "ov", "plane"),
    ("walk", "triangle", "random"),
    ("walk", "bmpv", "random"),
    ("analyze", "ov", "plane"),
]


def product(n):
    matrix = np.random.default_rng(1).random((n, n), dtype=np.float32)
    return lambda: float((matrix @ matrix.T.copy())[0, 0])


def model(algorithm, name, family, n):
    def prepared(size):
        answer = name in ("bmpv", "diameter")
        problem = qbmpv.make(family, size, problem=name, answer=answer, seed=1)

        def run():
            if algorithm == "analyze":
                return qbmpv.analyze(problem, seed=1).holds, None
            result = qbmpv.solve(problem, algorithm, backend="model", seed=1)
            return result.answer == answer, result.deviation

        return run

    prepared(300)()  # Compiles the kernels, or loads them.
    return prepared(n)


def main():
    small, large = (256, 1024) if is_quick(__doc__) else (1024, 4096)
    unit = timed(product, large, repeats=3).seconds
    print(f"One product at n = {large}: {figure(unit)} s")
    header(
        "algorithm",
        "problem",
        "family",
        f"s at {small}",
        f"s at {large}",
        "products",
        "exponent",
        "MB",
        "deviation",
    )
    for case in CASES:
        before, after = (timed(model, *case, n, limit=120) for n in (small, large))
        if not (before.finished and after.finished):
            row(*case, before.cell(), after.cell(), after.cell(unit), "", "", "")
            continue
        right, deviation = after.result
        if not (right and before.result[0]):
            raise SystemExit(f"wrong result for {' '.join(case)}")
        exponent = math.log(after.seconds / before.seconds, large / small)
        bound = "" if deviation is None else f"{deviation:.2g}"
        times = before.cell(), after.cell(), after.cell(unit)
        row(*case, *times, f"{exponent:.1f}", figure(after.megabytes), bound)
    print(f"\nThe triangle walk on random graphs of {small} vertices:")
    triangles(small)


def triangles(n):
    header("mean degree", "triangles", "deviation")
    for degree in 2, 4, 10, 30, n // 2:
        problem = qbmpv.Triangle(nx.fast_gnp_random_graph(n, degree / n, seed=1))
        result = qbmpv.solve(problem, "walk", backend="model", seed=1)
        row(degree, f"{problem.count_witnesses():,}", f"{result.deviation:.2g}")


if __name__ == "__main__":
    main()
