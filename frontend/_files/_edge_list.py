"""Reading a table as a list of edges, or of each vertex's neighbours."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import chain, islice

from qbmpv._files._content import Edges, Matrix, check_vertices, quoted, typed, whole
from qbmpv._files._table import Table, is_missing, is_word, number
from qbmpv.reductions import InputError

_STARTS = re.compile(r"(source|src|from|start|origin|tail|von|quelle)(node|vertex)?(id|name)?")
_ENDS = re.compile(
    r"(target|tgt|dst|dest|destination|to|end|head|nach|ziel)(node|vertex)?(id|name)?"
)
_PAIRS = {("u", "v"), ("i", "j"), ("row", "col"), ("row", "column"), ("node", "neighbor")}
_SNAP_SIZE = re.compile(r"\bNodes: *([0-9]{1,30})[ \t,]+Edges: *([0-9]{1,30})", re.IGNORECASE)
_KONECT = re.compile(r"^% *(sym|asym|bip)\b.*(?:\n% *([0-9]{1,30}) +([0-9]{1,30}) +[0-9]+)?", re.M)
_DIRECTED = re.compile(r"^\W*directed\b", re.IGNORECASE | re.MULTILINE)
_ARROWS = {"--": False, "-": False, "<->": False, "->": True}
_INDEX_NAMES = {"id", "index", "edge", "edgeid", "unnamed0"}
_TITLE_ROWS = 6


@dataclass(frozen=True)
class _Top:
    """What comes before the edges."""

    skipped: int = 0
    ends: tuple[int, int] = (0, 1)
    index: bool = False
    vertices: int | None = None


def declares_edges(table: Table) -> bool:
    """Whether a comment or a header says that this is a list of edges."""
    return bool(_SNAP_SIZE.search(table.comments) or _KONECT.search(table.comments)) or any(
        end_columns(cells) for _, cells in table.sample[:_TITLE_ROWS]
    )


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """The places of columns with names such as source and target."""
    names = [_bare(cell) for cell in cells[:20]]
    start = next((at for at, name in enumerate(names) if _STARTS.fullmatch(name)), None)
    end = next((at for at, name in enumerate(names) if _ENDS.fullmatch(name)), None)
    return None if start is None or end is None else (start, end)


def read_adjacency_list(table: Table) -> Matrix:
    edges = Edges()
    for _, (vertex, *neighbours) in islice(table.rows(), bool(table.source.hints.header), None):
        edges.vertex(vertex := vertex.removesuffix(":"))
        for neighbour in filter(None, neighbours):
            edges.add(vertex, neighbour)
    return edges.matrix(table.source, typed(edges.vertices))


def read_edge_list(table: Table) -> Matrix:
    source, top, edges = table.source, _find_top(table), Edges()
    konect, snap = _KONECT.search(table.comments), _SNAP_SIZE.search(table.comments)
    kind = konect[1] if konect else None
    directed = kind == "asym" or bool(_DIRECTED.search(table.comments))
    declared = top.vertices or (int(snap[1]) if snap else None)
    if konect and konect[3] and kind != "bip":
        declared = int(konect[3])
    check_vertices(declared or 0)

    first, second = top.ends
    used = max(top.ends) + 1
    lone: list[tuple[int, str]] = []
    extras: dict[str, int] = {}
    widths: dict[int, int] = {}
    for line, cells in islice(table.rows(), top.skipped, None):
        if len(cells) == first + 1 < used:
            lone.append((line, cells[first]))
            edges.vertex(cells[first])
            del lone[_TITLE_ROWS:-1]
            if re.search(r"[\s,;]", cells[first]) and not table.source.hints.format:
                raise InputError(
                    f"{table.unit} {line}: {quoted(cells[first])} is not separated like the other "
                    "edges (pass --format edges if it is one vertex)"
                )
            continue
        one_way = directed
        if len(cells) > 2 and cells[1] in _ARROWS:
            one_way = _ARROWS[cells.pop(1)]
        if len(cells) < used or not (cells[first] and cells[second]):
            raise InputError(f"{table.unit} {line}: an edge needs two vertices, and one is missing")
        widths.setdefault(len(cells), line)
        if len(cells) > 2 + top.index:
            others = [c for at, c in enumerate(cells) if at not in top.ends and at >= top.index]
            one_way = one_way or "Directed" in others
            if len(extras) < 2**16:
                extras.update(dict.fromkeys(others, line))
        if kind == "bip":
            # KONECT numbers each side of a bipartite graph from 1.
            edges.add(f"left {cells[first]}", f"right {cells[second]}")
        else:
            edges.add(cells[first], cells[second], directed=one_way)

    if not source.hints.format:
        _refuse_doubts(table, top, edges, extras, widths)
    values = set(map(number, extras)) - {None}
    edges.weighted = bool(values - {1})
    if 0 in values:
        source.notice("a line whose weight is 0 counts as an edge like any other")
    if lone:
        source.notice(f"{table.unit} {lone[0][0]} has one field, read as a vertex without an edge")
    if snap and sum(1 for _ in islice(table.rows(), int(snap[2]))) * 2 < int(snap[2]):
        source.notice(f"the header declares {snap[2]} edges, but fewer are listed")
    names = typed(edges.vertices)
    return edges.matrix(source, names + _unlisted(names, declared or 0))


def _refuse_doubts(
    table: Table, top: _Top, edges: Edges, extras: dict[str, int], widths: dict[int, int]
) -> None:
    """Stop where the lines read are probably something other than edges."""
    if len(widths) > 1 and sum(cell in edges.vertices for cell in extras) > len(extras) / 2:
        raise InputError(
            f"{table.unit} {list(widths.values())[1]}: the rows differ in length; pass --format "
            "adjlist if each lists a vertex's neighbours, or --format edges if the rest is weights"
        )
    strays = {name for name in map(str, edges.vertices) if not re.fullmatch(r"[-+.,\deE]+", name)}
    if not 0 < 2 * len(strays) < len(edges.vertices):
        return
    uses: Counter[str] = Counter()
    lines = {}
    for line, cells in islice(table.rows(), top.skipped, None):
        for name in strays.intersection(cells):
            uses[name] += 1
            lines.setdefault(name, line)
    for name, line in lines.items():
        if uses[name] == 1 or is_missing(name):
            raise InputError(
                f"{table.unit} {line}: {quoted(name)} stands among numbered vertices "
                "(pass --format edges if it is one of them)"
            )


def _unlisted(names: list[Hashable], declared: int) -> list[Hashable]:
    """Names for the vertices that the file counts but no edge mentions."""
    seen = set(names)
    if len(seen) >= declared:
        return []
    for start in (1, 0) if declared in seen else (0, 1):
        if seen <= set(numbers := range(start, start + declared)):
            return [vertex for vertex in numbers if vertex not in seen]
    return [f"unlisted {count + 1}" for count in range(declared - len(seen))]


def _find_top(table: Table) -> _Top:
    hints, rows = table.source.hints, [cells for _, cells in table.sample]
    index = bool(hints.row_labels)
    plain = (index + 0, index + 1)
    if hints.header is False or not rows:
        return _Top(0, plain, index)
    for at, cells in enumerate(rows[:_TITLE_ROWS]):
        ends = end_columns(cells)
        if ends and (hints.header or not _recurs(table, at, [cells[end] for end in ends])):
            return _Top(at + 1, ends, index or not cells[0])
        # pandas leaves the cell above its index empty.
        corner = not cells[0] and len(set(cells)) == len(cells) > 2
        if corner and hints.row_labels is not False and (at == 0 or is_word(rows[at - 1][0])):
            return _Top(at + 1, (1, 2), True)
    skipped = 0
    while skipped < min(len(rows), _TITLE_ROWS) and _is_heading(table, skipped, plain):
        skipped += 1
    vertices = _size_line(table, skipped)
    if vertices is not None:
        return _Top(skipped + 1, plain, index, vertices)
    header = rows[skipped - 1] if skipped and table.delimited else []
    if len(header) > 2 and _bare(header[0]) in _INDEX_NAMES and hints.row_labels is None:
        return _Top(skipped, (1, 2), True)
    return _Top(max(skipped, bool(hints.header)), plain, index)


def _is_heading(table: Table, at: int, ends: tuple[int, int]) -> bool:
    """Whether this row is a title or a header. Neither names a vertex of the rows below."""
    line, cells = table.sample[at]
    below = [row for _, row in table.sample[at + 1 :]]
    names = cells[ends[0] : ends[1] + 1]
    if not below or not any(map(is_word, cells)) or any(cell in _ARROWS for cell in cells[1:2]):
        return False
    if len(names) == 2 and not any(map(is_word, names)) and len(cells) == len(below[-1]):
        return False
    if _recurs(table, at, [name for name in names if is_word(name)]):
        return False
    last = below[len(below) // 2 :]
    others = [name for row in last for name in row[ends[0] : ends[1] + 1]]
    if not any(map(is_word, others)):
        # Among numbered vertices, "x 3" may be a slip in the first edge, and is reported later.
        return all(map(is_word, names)) or len(cells) != len(last[-1]) or len(names[0]) > 3
    if (
        len(cells) > 2
        and is_word(cells[-1])
        and not any(is_word(row[-1]) for row in last if row[2:])
    ):
        return True
    stems = {_stem(name) for name in others}
    bare = tuple(map(_bare, names))
    if all(_stem(name) in stems for name in names) or (cells[2:] and not is_word(cells[2])):
        return False
    if bare in _PAIRS or (len(bare) == 2 and _is_numbered_pair(*bare)):
        return True
    if table.source.hints.header or (len(cells) == 1 and " " in cells[0] and table.delimited):
        return at == 0
    if at or len(below) < 2:
        return False
    raise InputError(
        f"{table.unit} {line}: {quoted(' '.join(cells))} could be a heading, or vertices that "
        "nothing else is joined to; pass --header or --no-header"
    )


def _size_line(table: Table, at: int) -> int | None:
    """The number of vertices, if this row is ``n``, ``n m`` or Matrix Market's ``n n m``."""
    if at >= len(table.sample):
        return None
    line, cells = table.sample[at]
    sizes = [size for size in map(whole, cells) if size is not None]
    if not sizes or len(sizes) != len(cells) or len(sizes) > 3 or len(set(sizes[:-1])) > 1:
        return None
    listed = 0
    for _, row in islice(table.rows(), at + 1, None):
        if not all(0 <= (whole(cell) or 0) <= sizes[0] and not is_word(cell) for cell in row[:2]):
            return None
        listed += 1
    if not listed or (len(sizes) > 1 and sizes[-1] != listed):
        return None
    if len(sizes) == 2 == table.width and not table.source.hints.header:
        raise InputError(
            f"{table.unit} {line}: {quoted(' '.join(cells))} could be an edge, or the numbers of "
            "vertices and edges; pass --no-header or --header"
        )
    if len(sizes) == 1:
        table.source.notice(f"{table.unit} {line} is taken as the number of vertices (--no-header)")
    return sizes[0]


def _recurs(table: Table, at: int, names: list[str]) -> bool:
    """Whether a later row mentions one of the names, other than by repeating the whole row."""
    heading = table.sample[at][1]
    later = (cells for _, cells in islice(table.rows(), at + 1, None) if cells != heading)
    return bool(names) and not set(names).isdisjoint(chain.from_iterable(later))


def _bare(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def _stem(name: str) -> str:
    """What names of one series share: all single letters are alike, as are n1 and n27."""
    return "" if len(name) == 1 else re.sub(r"\d+", "0", name)


def _is_numbered_pair(first: str, second: str) -> bool:
    """Names such as node1 and node2, or protein_a and protein_b."""
    return first[:-1] == second[:-1] != "" and first[-1] + second[-1] in ("12", "ab", "uv", "01")
