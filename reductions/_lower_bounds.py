"""The instances behind the paper's lower bounds, which both encode surjectivity."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from qbmpv.reductions._bits import Bits
from qbmpv.reductions._blocks import Ints
from qbmpv.reductions._matrix_problems import BMPRS, OV
from qbmpv.reductions._planting import is_lopsided, need, position
from qbmpv.reductions._reductions import pad_ov

SMALLEST_OV = 10
SMALLEST_BMPRS = 8


def surjectivity_vectors(functions: ArrayLike) -> Bits:
    """The list in the proof of Theorem 3.4, in the order of the paper's table.

    ``functions[a][t]`` is the pair f_a(t), counted from 0. Row (a, i, u) marks where component i
    of f_a is u, so rows (a, 0, u) and (a, 1, v) are orthogonal exactly when f_a misses (u, v).
    """
    f = np.asarray(functions)
    s = len(f)
    a, i, u = np.indices((s, 2, s)).reshape(3, -1)
    values = f[a, :, i] == u[:, None]
    guards = i[:, None] != np.arange(2)
    code = _binary(a, (s - 1).bit_length())
    index = np.stack([code == i[:, None], code != i[:, None]], axis=2).reshape(len(a), -1)
    return np.hstack([values, guards, index])


def lower_bound_ov(n: int, planted: bool, rng: Generator) -> OV:
    """Theorem 3.4 with the largest even s that fits; planted, one function misses one value."""
    need(n, SMALLEST_OV, "the construction of Theorem 3.4")
    s = 2
    while 2 * (s + 2) ** 2 + 2 * (s + 1).bit_length() <= n:
        s += 2
    functions = [_function(s * s, None, rng) for _ in range(s)]
    while planted:
        a, u, v = rng.integers(s, size=3).tolist()
        rows = [2 * a * s + u, (2 * a + 1) * s + v]
        # Padding copies the last row, and would copy a witness on it.
        if rows[1] < 2 * s * s - 1 and is_lopsided(rows, n):
            functions[a] = _function(s * s, u * s + v, rng)
            break
    bare = OV(surjectivity_vectors(np.stack(np.divmod(functions, s), axis=2)))
    return OV(pad_ov(bare.shapes, rows=n, columns=n).apply(bare).matrices[0])


def lower_bound_bmprs(n: int, planted: bool, rng: Generator) -> BMPRS:
    """Theorem 5.2: row x of the product is all ones exactly when a function misses x.

    Each 1 in the code of a value is hidden as a single 1 in a block of kappa entries.
    """
    need(n, SMALLEST_BMPRS, "the construction of Theorem 5.2")
    q = 2 * (n // 4)
    code = _binary(np.arange(q), (q - 1).bit_length())
    gamma = np.hstack([code, ~code])
    kappa = n // gamma.shape[1]
    used = gamma.shape[1] * kappa
    (missed,) = position(rng, n, 1, below=q)
    f = _function(q, missed if planted else None, rng)
    A, B = np.zeros((2, n, n), dtype=bool)
    A[:q, :used] = np.repeat(~gamma, kappa, axis=1)
    j, b = np.nonzero(gamma[f])
    B[b * kappa + rng.integers(kappa, size=len(b)), j] = True
    B[:used, len(f) :] = True
    return BMPRS(A, B, np.ones(n, dtype=bool))


def _function(q: int, missed: int | None, rng: Generator) -> Ints:
    """A random function on 2q - 2 points that takes every value below q but ``missed``."""
    image = np.array([value for value in range(q) if value != missed])
    return rng.permutation(np.append(image, rng.choice(image, 2 * q - 2 - len(image))))


def _binary(numbers: Ints, width: int) -> Bits:
    return (numbers[:, None] >> np.arange(width)[::-1] & 1).astype(bool)
