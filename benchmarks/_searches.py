"""The nested searches that the simulators' benchmarks run."""

import math

import qbmpv


def instance(n):
    """Return n rows of n bits with exactly one orthogonal pair."""
    return qbmpv.make("random", n, problem="ov", seed=1)


def rounds(n):
    return math.floor(math.pi * n / math.sqrt(32))


def nested_search(n):
    """Return the search for that pair, with the rounds that find it almost surely."""
    return qbmpv.build_circuit(instance(n), algorithm="grover", rounds=rounds(n), inner="search")


def solving(make, arguments, backend):
    """Return a whole run of ``solve``, which is to be timed with all its imports."""
    problem = make(*arguments)

    def run():
        result = qbmpv.solve(problem, algorithm="grover", backend=backend, seed=1)
        assert result.answer == problem.classical_answer()
        return result.queries

    return run


def without_witness(problem, n):
    """Return an instance on which the search has to run to its end."""
    return qbmpv.make("random", n, problem=problem, answer=problem == "bmpv", seed=1)


def on_graph(problem, name):
    import networkx as nx

    graph = nx.Graph(list(getattr(nx, f"{name}_graph")().edges))
    return {"diameter": qbmpv.Diameter, "radius": qbmpv.Radius}[problem](graph)
