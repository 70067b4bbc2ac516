"""Every problem and result shows in a notebook, with labels as text, and is plain data."""

import json

import networkx as nx
import pytest
from IPython.core.formatters import DisplayFormatter

import qbmpv

LABEL = "<script>$x$"
PROBLEM = qbmpv.Diameter(nx.path_graph([LABEL, (0, 1), frozenset("a"), "end"]))
MAKERS = {
    "problem": lambda: PROBLEM,
    "reduced": lambda: qbmpv.reduce(PROBLEM, "ov"),
    "result": lambda: qbmpv.solve(PROBLEM, "walk", backend="model", seed=1),
    "count": lambda: qbmpv.count(PROBLEM, backend="model", seed=1),
    "analysis": lambda: qbmpv.analyze(PROBLEM, seed=1),
    "cost": lambda: qbmpv.cost("triangle", 2**70, "walk"),
    "crossovers": lambda: qbmpv.crossovers("radius"),
}


@pytest.mark.parametrize("name", MAKERS)
def test_it_shows_as_html_and_converts_to_a_record(name):
    thing = MAKERS[name]()
    shown, _ = DisplayFormatter().format(thing)
    assert "<table>" in shown["text/html"] and "<script>" not in shown["text/html"]
    assert ("&lt;script&gt;$x$" in shown["text/html"]) == (name in ("problem", "reduced", "result"))
    assert " at 0x" not in shown["text/plain"]
    record = thing.to_record()
    assert json.loads(json.dumps(record, allow_nan=False)) == record
