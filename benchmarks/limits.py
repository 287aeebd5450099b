"""How far each circuit's solve is from what this machine could do at best.

The limit is the longer of two times: that to stream the input and the output through memory, and
that of the plan's arithmetic at the processor's peak. Both rates are measured, on all cores.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plane
from cases import CASES
from circuits import time_sfg
from lumped import time_changes
from timing import best_time, ms, print_table

import sfg
from sfg.basics.resources import cores
from sfg.flow.solver.plan import NONE, SCALE

FLOPS_OF_A_PRODUCT = 8  # a complex multiply-add


def bytes_per_second():
    """Of copying arrays that are far larger than the cache. Reading and writing both count."""
    sources, targets = np.ones((2, cores(), 20_000_000))
    with ThreadPoolExecutor(cores()) as pool:
        seconds, _ = best_time(lambda: list(pool.map(np.copyto, targets, sources)))
    return 2 * sources.nbytes / seconds


def flops_per_second():
    """Of a large matrix product in BLAS."""
    matrix = np.ones((2000, 2000))
    return 2 * len(matrix) ** 3 / best_time(lambda: matrix @ matrix)[0]


def products_of(plan):
    """For one frequency, with those of a dense core."""
    outputs, inputs = (length - plan.core for length in plan.shape)
    in_the_core = plan.core**3 / 3 + plan.core * inputs * (plan.core + outputs)
    return len(plan.terms) + np.count_nonzero(plan.steps[:, SCALE] != NONE) + in_the_core


def of_blocks(name):
    case = CASES[name]()
    _, seconds, _, s = time_sfg(case)
    networks = [sfg.Network(case.frequencies(), x) for x in case.matrices()[:-1]]
    circuit = case.wired(sfg.Circuit(), networks)
    circuit.solve()
    (plan,) = circuit._routes.whole.shape.topology.plans.values()
    size = s.nbytes + sum(network.s.nbytes for network in networks)
    return name, size, case.points * products_of(plan), seconds


def of_a_plane(side):
    listed = plane.elements(side)
    circuit = plane.circuit_of(listed)
    s = circuit.solve(plane.SWEEP).s
    (island,) = circuit._routes._shared[0]._condensed.islands
    products = len(s) * products_of(island.wiring.mesh._plan)
    seconds = time_changes(listed, listed, s)
    return f"plane of {len(listed):,} elements", s.nbytes + 8 * len(listed), products, seconds


def main():
    measured = [*map(of_blocks, CASES), *map(of_a_plane, (10, 30, 94))]
    streaming, peak = bytes_per_second(), flops_per_second()
    print(f"Memory streams at {streaming / 1e9:.0f} GB/s; the peak is {peak / 1e9:.0f} GFLOP/s.\n")
    rows = []
    for name, size, products, seconds in measured:
        limits = size / streaming, FLOPS_OF_A_PRODUCT * products / peak
        rows.append([name, *map(ms, [*limits, seconds]), f"{seconds / max(limits):.1f}×"])
    print_table(["circuit", "streaming", "arithmetic", "solve", "over its limit"], rows)


if __name__ == "__main__":
    main()
