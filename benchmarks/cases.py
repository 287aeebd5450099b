"""The benchmark circuits, in a form that every solver can build. The data is synthetic.

Blocks are dense, mismatched, non-reciprocal, and differ at every frequency.
"""

from dataclasses import dataclass

import numpy as np


@dataclass
class Case:
    points: int
    sizes: list  # each block's port count
    wires: list  # pairs of (block, port), both counted from 0
    ports: list
    targets: tuple = ()  # the least ratios wanted: first, with another block, with the same one
    is_chain: bool = False

    def frequencies(self):
        return np.linspace(1e9, 2e9, self.points)

    def matrices(self):
        """One for each block, and a spare to replace the first."""
        rng = np.random.default_rng(1)
        return [self.matrix(rng, size) for size in [*self.sizes, self.sizes[0]]]

    def wired(self, circuit, networks):
        """An empty circuit of sfg, with these blocks added and wired."""
        for k, network in enumerate(networks):
            circuit.add(f"b{k}", network)
        for (one, port), (other, other_port) in self.wires:
            circuit.connect(f"b{one}.{port + 1}", f"b{other}.{other_port + 1}")
        for block, port in self.ports:
            circuit.expose(f"b{block}.{port + 1}")
        return circuit

    def joined(self, networks, ports):
        """The connections, as scikit-rf takes them."""
        joins = [[(ports[k], 0), (networks[b], p)] for k, (b, p) in enumerate(self.ports)]
        return joins + [[(networks[b], p) for b, p in ends] for ends in self.wires]

    def matrix(self, rng, size):
        s = rng.normal(size=(self.points, size, size, 2)).view(complex)[..., 0]
        if self.is_chain:
            # Enough must get through a hundred of them for the agreement to mean something.
            turn = np.exp(2j * np.pi * rng.random((self.points, 2, 2)))
            return 0.02 * s + 0.97 * turn * np.array([[0, 1], [1, 0]])
        return s * 0.3 / np.sqrt(size)


def balanced_amplifier():
    wires = [(0, 1, 2, 0), (2, 1, 1, 0), (0, 2, 3, 0), (3, 1, 1, 3), (0, 3, 4, 0), (1, 1, 5, 0)]
    pairs = [(wire[:2], wire[2:]) for wire in wires]
    return Case(201, [4, 4, 2, 2, 1, 1], pairs, [(0, 0), (1, 2)], (3, 5))


def chain(count=100, points=10_001):
    wires = [((k, 1), (k + 1, 0)) for k in range(count - 1)]
    return Case(points, [2] * count, wires, [(0, 0), (count - 1, 1)], (3, 6, 50), is_chain=True)


def divider_tree(ways=64, points=1001):
    wires = [(((k - 1) // 2, 1 + (k - 1) % 2), (k, 0)) for k in range(1, ways - 1)]
    outputs = [(k, port) for k in range(ways // 2 - 1, ways - 1) for port in (1, 2)]
    return Case(points, [3] * (ways - 1), wires, [(0, 0), *outputs], (50, 25, 50))


def butler_matrix(stages=4):
    rows = 2**stages
    ends, inputs, wires = [None] * rows, [], []
    for stage in range(stages):
        pairs = [(row, row | 1 << stage) for row in range(rows) if not row >> stage & 1]
        for k, pair in enumerate(pairs, start=stage * rows // 2):
            for side, row in enumerate(pair):
                if stage:
                    wires.append((ends[row], (k, side)))
                else:
                    inputs.append((k, side))
                ends[row] = (k, 2 + side)
    return Case(1001, [4] * (stages * rows // 2), wires, inputs + ends, (15, 15, 50))


def _loaded(points, sizes, wires, free, exposed, targets):
    loads = [port for port in free if port not in exposed]
    wires = wires + [(port, (len(sizes) + k, 0)) for k, port in enumerate(loads)]
    return Case(points, sizes + [1] * len(loads), wires, exposed, targets)


def mesh(side=10):
    count = side * side
    wires = [((k, 1), (k + 1, 0)) for k in range(count) if (k + 1) % side]
    wires += [((k, 3), (k + side, 2)) for k in range(count - side)]
    used = {end for wire in wires for end in wire}
    free = [(k, port) for k in range(count) for port in range(4) if (k, port) not in used]
    corners = [(0, 0), (side - 1, 1), (count - side, 0), (count - 1, 1)]
    return _loaded(201, [4] * count, wires, free, corners, (5, 5, 50))


def many_port(size=200):
    free = [(0, port) for port in range(size)]
    return _loaded(101, [size], [], free, free[:4], (8, 3, 50))


def random_wiring(count=60):
    rng = np.random.default_rng(2)
    sizes = rng.integers(2, 5, count).tolist()
    free = [(k, port) for k, size in enumerate(sizes) for port in range(size)]
    free = [free[k] for k in rng.permutation(len(free))]
    exposed = 4 + len(free) % 2
    wires = list(zip(free[exposed::2], free[exposed + 1 :: 2], strict=True))
    return Case(1001, sizes, wires, free[:exposed], (None, None, 50))


CASES = {
    "balanced amplifier, 6 blocks": balanced_amplifier,
    "chain of 100 two-ports": chain,
    "64-way divider tree, 65 ports": divider_tree,
    "16 × 16 Butler matrix": butler_matrix,
    "10 × 10 mesh, rim loaded": mesh,
    "200-port, 196 ports loaded": many_port,
    "60 blocks wired at random": random_wiring,
}
