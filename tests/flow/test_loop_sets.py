"""`LoopSet` and its groups, against Python's sets and networkx."""

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from sfg.flow.rule.loop_sets import GroupFinder, LoopSet

members = st.integers(0, 70)


@given(st.sets(members), st.sets(members), members)
def test_it_is_a_set(one, other, k):
    first, second = LoopSet.of(one), LoopSet.of(other)
    assert (list(first), len(first), bool(first)) == (sorted(one), len(one), bool(one))
    assert (k in first) == (k in one)
    assert set(first & second) == one & other
    assert set(first - second) == one - other
    assert set(LoopSet.union([first, second])) == one | other
    assert set(first.after(k)) == {member for member in one if member > k}
    assert first.last() == max(one, default=-1)
    assert (first & second) <= first


@given(st.sets(members, min_size=20), st.integers(0, 1000))
def test_groups_are_connected_components(some, seed):
    graph = nx.gnm_random_graph(71, 120, seed)
    finder = GroupFinder([LoopSet.of([k, *graph[k]]) for k in graph])
    groups, _ = finder.split(LoopSet.of(some))
    expected = sorted(nx.connected_components(graph.subgraph(some)), key=min)
    assert [set(group) for group in groups] == expected
