"""Each problem's witnesses straight from its definition, and ways to draw instances."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays


def entry(A, B, i, j):
    return any(A[i][t] and B[t][j] for t in range(len(B)))


def witnesses(problem):
    """All witnesses, with pairs of rows or vertices and triangles in increasing order."""
    matrices = [matrix.tolist() for matrix in problem.matrices]
    first, last = matrices[0], matrices[-1]
    rows = range(len(first))
    if problem.name in ("ov", "ov2"):
        pairs = itertools.product(rows, range(len(last)))
        apart = {(i, j) for i, j in pairs if not any(map(min, first[i], last[j]))}
        return {(i, j) for i, j in apart if i < j or problem.name == "ov2"}
    if problem.name == "bmpv":
        wrong = {None: [(0, 1), (1, 0)], "<=": [(1, 0)], ">=": [(0, 1)]}[problem.half]
        places = itertools.product(rows, range(len(last[0])))
        return {(i, j) for i, j in places if (entry(*matrices[:2], i, j), last[i][j]) in wrong}
    if problem.name == "bmprs":
        (v,) = last
        return {(i,) for i in rows if [entry(*matrices[:2], i, j) for j in range(len(v))] == v}
    graph = nx.from_numpy_array(problem.matrices[0])
    if problem.name == "triangle":
        cliques = itertools.takewhile(lambda c: len(c) < 4, nx.enumerate_all_cliques(graph))
        return {tuple(sorted(clique)) for clique in cliques if len(clique) == 3}
    near = dict(nx.all_pairs_shortest_path_length(graph, cutoff=2))
    if problem.name == "radius":
        return {(u,) for u in rows if len(near[u]) == len(first)}
    return {(u, v) for u, v in itertools.combinations(rows, 2) if v not in near[u]}


def all_matrices(*shapes):
    """Every way to fill matrices of these shapes."""
    each = [
        [np.reshape(bits, shape) for bits in itertools.product([0, 1], repeat=np.prod(shape))]
        for shape in shapes
    ]
    return itertools.product(*each)


def all_graphs(most):
    """Every labelled graph with up to ``most`` vertices."""
    for n in range(1, most + 1):
        for bits in itertools.product([0, 1], repeat=n * (n - 1) // 2):
            upper = np.zeros((n, n), dtype=int)
            upper[np.triu_indices(n, 1)] = bits
            yield upper + upper.T


@st.composite
def matrices(draw, *shapes):
    """Matrices whose shapes are spelled with letters, such as "ab", "bc"; "1" is one."""
    sizes = {letter: draw(st.integers(1, 10)) for letter in "abc"} | {"1": 1}
    return [draw(arrays(bool, (sizes[down], sizes[across]))) for down, across in shapes]


@st.composite
def graphs(draw):
    (square,) = draw(matrices("aa"))
    return np.triu(square, 1) | np.triu(square, 1).T
