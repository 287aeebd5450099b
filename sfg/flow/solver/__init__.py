"""The same gains for large graphs and long sweeps. It is there to be fast.

It absorbs one node at a time, as `sfg.flow.rule.steps` does, but plans that once for a graph's
shape and then runs the plan at every frequency. Read it in this order:

1. `engine`: the way in. It plans, runs, and has unsafe frequencies solved again with pivoting.
2. `plan`: what a plan is, with a worked example.
3. `sfg.flow.ordering`, then `planner`: which node to absorb next, and the steps that this takes.
   `draft` gives those steps their slots.
4. `runner`: running a plan, in numpy or in the kernel. `backend` chooses which.
5. `kernel`, then `lanes`: the runner's loop as LLVM instructions. `machine_code` compiles them.

The other modules stand apart. `mesh` plans a graph whose nodes are weighted means, as voltages are,
and `mesh_pivoted` solves its unsafe points.
`any_graph` takes a user's networkx graph, and `by_formula` runs Mason's formula on the same arrays.
`strongest` ranks the loops of a graph that has too many to list. `transfer` follows one gain as
branches are cut, and `pruning` cuts all that matter little.
"""
