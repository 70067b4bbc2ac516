"""Projective planes: sparse lists in which every two rows share exactly one 1."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.random import Generator

from qbmpv.reductions._bits import Bits
from qbmpv.reductions._matrix_problems import OV
from qbmpv.reductions._planting import need, settle_pairs


def plane_ov(n: int, planted: bool, rng: Generator) -> OV:
    """``n`` lines of the smallest plane that has as many, shuffled.

    Unless n = q^2 + q + 1, the points past the n-th are merged into earlier ones.
    """
    if planted:
        need(n, 2, "an orthogonal pair")
    order = next(q for q in itertools.count(2) if q * q + q + 1 >= n and _prime_power(q))
    size = order * order + order + 1
    lines = (rng.permutation(size)[:n, None] + _difference_set(order)) % size
    X: Bits = np.zeros((n, n), dtype=bool)
    X[np.arange(n)[:, None], rng.permutation(size)[lines] % n] = True
    return OV(settle_pairs(X, True, rng) if planted else X)


def _prime_power(q: int) -> tuple[int, int] | None:
    prime = next(p for p in range(2, q + 1) if q % p == 0)
    return next(((prime, k) for k in range(1, q.bit_length()) if prime**k == q), None)


def _difference_set(q: int) -> list[int]:
    """Singer's q + 1 residues modulo q^2 + q + 1 whose shifts are the lines of a plane.

    They are the zeros of a third-order recurrence over GF(q) that visits every point.
    """
    plus, times = _field(q)
    size = q * q + q + 1
    for b, c, a in itertools.product(range(q), range(q), range(1, q)):
        x, y, z, zeros = 0, 0, 1, []
        for step in range(size):
            if x == 0:
                zeros.append(step)
            x, y, z = y, z, plus[times[a][x]][plus[times[b][y]][times[c][z]]]
            if x == y == 0:
                break
        if step == size - 1 and x == y == 0:
            return zeros
    raise AssertionError("every finite field has a primitive cubic")


def _field(q: int) -> tuple[list[list[int]], list[list[int]]]:
    """The addition and multiplication tables of GF(q); an element's digits are its coefficients."""
    factored = _prime_power(q)
    assert factored is not None
    prime, degree = factored
    weights = prime ** np.arange(degree)
    digits = np.arange(q)[:, None] // weights % prime
    plus = (digits[:, None] + digits) % prime @ weights
    # Try each meaning of x^degree until the powers of x run through all that is not zero.
    for overflow in digits[1:]:
        times_x = (digits[np.arange(q) * prime % q] + digits[:, -1:] * overflow) % prime @ weights
        powers = [1]
        for _ in range(q - 2):
            powers.append(int(times_x[powers[-1]]))
        if sorted(powers) == list(range(1, q)):
            break
    exponents = np.arange(q - 1)
    times = np.zeros((q, q), dtype=int)
    times[np.ix_(powers, powers)] = np.array(powers)[(exponents[:, None] + exponents) % (q - 1)]
    return plus.tolist(), times.tolist()
