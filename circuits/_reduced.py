"""A reduction as an oracle: every query to the target makes one query to the source."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from qbmpv.circuits._builder import Builder, routine
from qbmpv.circuits._logic import assignments, evaluate, function_of, lookup
from qbmpv.circuits._oracle import Address, Bits, Oracle
from qbmpv.circuits._wires import Condition, Register
from qbmpv.reductions._blocks import Reduction

_ROWS_AT_ONCE = 256


class ReducedOracle(Oracle):
    """The target instance of a reduction, seen through the oracle of its source.

    Addresses outside a target matrix hold arbitrary values. A classical read of a constant entry
    is free.
    """

    def __init__(self, source: Oracle, reduction: Reduction) -> None:
        self.source, self.reduction = source, reduction
        self.shapes = reduction.target_shapes

    @property
    def reads(self) -> int:
        return self.source.reads

    def read(self, rows: ArrayLike, cols: ArrayLike, *, matrix: int = 0) -> Bits:
        return self._values(matrix, rows, cols, paid=True)

    def _contents(self, matrix: int = 0) -> Bits:
        height, width = self.shapes[matrix]
        bands = np.split(np.arange(height), range(_ROWS_AT_ONCE, height, _ROWS_AT_ONCE))
        return np.vstack(
            [self._values(matrix, band[:, None], np.arange(width), paid=False) for band in bands]
        )

    def _values(self, matrix: int, rows: ArrayLike, cols: ArrayLike, *, paid: bool) -> Bits:
        entries = self.reduction.entries(matrix, np.asarray(rows), np.asarray(cols))
        values = np.array(entries.flip, dtype=bool)
        for k in range(len(self.source.shapes)):
            used = entries.matrix == k
            row, col = entries.row[used], entries.col[used]
            source = self.source
            values[used] ^= (
                source.read(row, col, matrix=k) if paid else source._contents(k)[row, col]
            )
        return values

    def _query(self, b: Builder, address: Address, target: Condition) -> None:
        _reduced_query(b, self, address, target)


@routine
def _reduced_query(b: Builder, oracle: ReducedOracle, address: Address, target: Condition) -> None:
    with b.computed(_translate, oracle, address) as (source, flip):
        oracle.source._query(b, source, target)
        b.flip(target, flip)


def _translate(b: Builder, oracle: ReducedOracle, address: Address) -> tuple[Address, Condition]:
    """Look up the source entry behind a target entry, and whether it is negated."""
    shape, qubits = assignments(address._replace(when=Condition.of(1)))
    matrix, row, col = (evaluate(part, len(qubits)) for part in shape[:3])
    table = np.zeros((4, len(row)), dtype=np.int64)
    inside = np.zeros(len(row), dtype=bool)
    for k, (height, width) in enumerate(oracle.shapes):
        here = (matrix == k) & (row < height) & (col < width)
        table[:, here] = oracle.reduction.entries(k, row[here], col[here])
        inside |= here
    used = inside & (table[0] >= 0)
    parts: list[Register] = [lookup(b, qubits, column * used, used) for column in table[:3]]
    when = b.bit(address.when & function_of(qubits, used, inside))
    flip = address.when & function_of(qubits, table[3], inside)
    return Address(parts[0], parts[1], parts[2], when), flip
