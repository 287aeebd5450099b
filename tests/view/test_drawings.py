import itertools
import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pygraphviz
import pytest

import sfg
from sfg import SfgError, blocks, view
from sfg.view.shapes import extent
from tests.helpers import (
    BALANCED,
    random_network,
    wired,
)

HOSTILE = r'<script>"$a$ \input{x} & %'


def texts(drawing):
    return [
        item.text
        for item in ElementTree.fromstring(drawing.svg()).iter("{http://www.w3.org/2000/svg}text")
    ]


def overlaps(drawing):
    boxes = [(at, extent(lines)) for lines, at, _ in drawing._placed.captions()]
    gaps = ((a - b, (m + n) / 2) for (a, m), (b, n) in itertools.combinations(boxes, 2))
    return sum(abs(gap.real) < room.real and abs(gap.imag) < room.imag for gap, room in gaps)


def test_a_terminated_two_port_looks_like_the_textbooks(fet):
    graph = sfg.terminated_graph(fet, 1e10, z_source=40, z_load=60)
    drawing = view.flow_graph(graph, highlight=sfg.mason(graph, "bs", "b2").loops[0])
    nodes, edges = drawing._placed.nodes, drawing._placed.edges
    at = {node.lines[0]: node.at for node in nodes}
    assert at["bs"].imag == at["a1"].imag == at["b2"].imag > at["b1"].imag == at["a2"].imag
    assert at["bs"].real < at["a1"].real == at["b1"].real < at["b2"].real == at["a2"].real
    assert {edge.lines[0] for edge in edges if edge.highlighted} == {"S11", "ΓS"}
    assert {"S21", "3.339∠-17.3°", "ΓL"} <= set(texts(drawing))


def test_a_cascade_of_twenty_is_on_rails_without_graphviz(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    rng = np.random.default_rng(0)
    chain = sfg.cascade(
        *(random_network(rng, z0=75 if k == 7 else 50) for k in range(20)), blocks.Load(z=9)
    )
    drawing = view.flow_graph(chain.graph(1e9))
    nodes, edges = drawing._placed.nodes, drawing._placed.edges
    for edge in edges:
        step = nodes[edge.head].at - nodes[edge.tail].at
        assert np.sign(step.real) == {"S21": 1, "S12": -1, "T": np.sign(step.real)}.get(
            edge.lines[0].split(".")[-1], 0
        )
    assert overlaps(drawing) == 0
    with pytest.raises(SfgError, match="draw extra"):
        view.block_diagram(chain).svg()


def test_a_tree_of_twenty_has_no_text_on_text():
    tree = blocks.WilkinsonTree(21, f0=None).circuit()
    assert overlaps(view.flow_graph(tree.graph(1e9))) == 0


def test_parallel_branches_and_self_loops():
    graph = nx.MultiDiGraph(
        [("x", "y", {"gain": 2}), ("x", "y", {"gain": 3}), ("y", "y", {"gain": 0.5})]
    )
    assert sorted(texts(view.flow_graph(graph))) == ["0.5", "2", "3", "x", "y"]


def test_the_block_diagram():
    found = texts(view.block_diagram(sfg.load_circuit(BALANCED)))
    assert {"split", "QuadratureHybrid", "fpd6836p70", "port 2", "50 Ω", "4"} <= set(found)


@pytest.mark.parametrize(
    "draw", [view.block_diagram, lambda circuit: view.flow_graph(circuit.graph())]
)
def test_names_stay_text(draw):
    drawing = draw(hostile())
    assert any(text.startswith(HOSTILE) for text in texts(drawing))
    assert r"\input" not in drawing.tikz()
    parsed = pygraphviz.AGraph(drawing.dot())
    assert len(parsed) == len(drawing._sketch.nodes)
    assert b"<script" not in parsed.draw(format="svg", prog="dot")


def hostile():
    circuit = wired({HOSTILE: blocks.Wilkinson()})
    for port in (1, 2, 3):
        circuit.expose(f"{HOSTILE}.{port}")
    return circuit


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        ("png", b"\x89PNG"),
        ("svg", b"<?xml"),
        ("pdf", b"%PDF"),
        ("dot", b"digraph"),
        ("tex", rb"\begin{tikz"),
    ],
)
def test_formats(tmp_path, suffix, start):
    view.flow_graph(sfg.terminated_graph(blocks.Symbolic())).save(path := tmp_path / f"x.{suffix}")
    assert path.read_bytes().startswith(start)
