"""Deciding whether a table is a matrix or a list of edges."""

from __future__ import annotations

import numpy as np

from qbmpv._files._content import Matrix
from qbmpv._files._edge_list import declares_edges, read_adjacency_list, read_edge_list
from qbmpv._files._formats import SUFFIXES
from qbmpv._files._matrix_table import entries_of, find_frame, read_matrix
from qbmpv._files._table import SAMPLE_ROWS, Table, is_bit, is_word, number
from qbmpv.reductions import InputError

_READERS = {"matrix": read_matrix, "edges": read_edge_list, "adjlist": read_adjacency_list}
_WIDEST_EDGE = 4
"""Two vertices, a weight and a time."""


def read_table(table: Table) -> Matrix:
    source = table.source
    if source.hints.format in _READERS:
        return _READERS[source.hints.format](table)
    if not table.sample and not (source.hints.graph and declares_edges(table)):
        raise InputError("it is empty" + (" but for comments" if table.comments else ""))
    if not source.hints.graph:
        return read_matrix(table)
    for kind, reader in _READERS.items():
        if source.suffix in SUFFIXES[kind]:
            return reader(table)
    return read_edge_list(table) if _lists_edges(table) else read_matrix(table)


def _lists_edges(table: Table) -> bool:
    if declares_edges(table):
        return True
    frame = find_frame(table)
    rows = [cells for _, cells in table.sample[frame.skipped :]]
    body = [entries_of(cells, frame.labelled) for cells in rows]
    if not body or not all(body):
        return True
    cells = [cell for row in body for cell in row[:99]]
    height, width = len(body), max(map(len, body))
    square = all(len(row) == height for row in body)
    if 2 * sum(is_word(row[0]) for row in body) > height:
        return True
    if frame.labelled and frame.header:
        # The same names down and across make a matrix; pandas's 0 and 1 over two columns do not.
        down = [row[0] for row in rows]
        if sorted(frame.header[-height:]) == sorted(down) and (square and height > 2):
            return False
        if square and sorted(frame.header[-height:]) == sorted(down) and down != ["0", "1"]:
            return False
    if "adjacency matrix" in table.comments.lower() and square:
        return False
    if table.width == 1:
        return not all(set(row[0]) <= set("0123456789.,") for row in rows if len(row) == 1)
    if frame.labelled and table.width <= 3 and not frame.header:
        return True
    if width > _WIDEST_EDGE:
        extras_are_words = any(is_word(row[-1]) for row in body)
        truncated = len(table.sample) == SAMPLE_ROWS
        return (extras_are_words and not square and not truncated) or _is_ragged_ids(body)
    if all(map(is_bit, cells)):
        if width == 2 and height == 2 and frame.header is None:
            return _two_by_two(body)
        return width <= 2 and height < 2 and not frame.labelled
    if not square or any(number(cell) is None for cell in cells):
        return not (square and sum(map(is_bit, cells)) >= len(cells) - 1 > 3)
    values = np.array([[number(cell) for cell in row] for row in body])
    if values.diagonal().any() or height == 2:
        return True
    if height > 3 and np.array_equal(values, values.T):
        return False
    raise _either(height)


def _is_ragged_ids(body: list[list[str]]) -> bool:
    """Whether these may be lists of neighbours, which the reader of edges then asks about."""
    return len(set(map(len, body))) > 2 and not all(is_bit(row[-1]) for row in body)


def _two_by_two(body: list[list[str]]) -> bool:
    if [[number(cell) for cell in row] for row in body] != [[0, 1], [1, 0]]:
        raise _either(2)
    return False  # One edge, in either reading.


def _either(side: int) -> InputError:
    return InputError(
        f"this {side} x {side} table could be a list of edges or an adjacency matrix; "
        "pass --format edges or --format matrix"
    )
