"""How time and memory grow with the job. Each row runs in a new process."""

import time

import cases
import numpy as np
from timing import alone, ms, peak_mb, print_table

import sfg
from sfg.flow.solver.backend import force_backend

force_backend("kernel")  # a warm process, with LLVM among its libraries

JOBS = {
    "chain of 100, 1,001 points": (cases.chain, 100, 1001),
    "chain of 100, 10,001 points": (cases.chain, 100, 10_001),
    "chain of 100, 100,001 points": (cases.chain, 100, 100_001),
    "chain of 1,000, 1,001 points": (cases.chain, 1000, 1001),
    "chain of 10,000, 1,001 points": (cases.chain, 10_000, 1001),
    "102-way feed, one input, 1,001 points": (cases.divider_tree, 102, 1001),
    "1,024-way feed, one input, 1,001 points": (cases.divider_tree, 1024, 1001),
    "1,024-way feed, whole, 51 points": (cases.divider_tree, 1024, 51),
}


def measure(name):
    make, *size = JOBS[name]
    case, rng = make(*size), np.random.default_rng(1)
    sfg.cascade(*[sfg.blocks.Line(60, 1, 1e9)] * 99).solve(np.arange(999))
    libraries = peak_mb()
    networks = [sfg.Network(case.frequencies(), case.matrix(rng, ports)) for ports in case.sizes]
    times = []
    for _ in range(3):
        start = time.perf_counter()
        circuit = case.wired(sfg.Circuit(), networks)
        size = (circuit.entries(inputs=[1]) if "one input" in name else circuit.solve().s).nbytes
        times.append(time.perf_counter() - start)
        del circuit
    return min(times), (size + sum(network.s.nbytes for network in networks)) / 1e6, libraries


def row(name):
    (seconds, data, libraries), peak = alone(measure, name)
    return [
        name,
        ms(seconds),
        f"{data:,.0f} MB",
        f"{peak - libraries:,.0f} MB",
        f"{(peak - libraries) / data:.2f}",
    ]


if __name__ == "__main__":
    print_table(
        ["job", "first solve", "input and output", "peak beyond the libraries", "ratio (≤ 2)"],
        map(row, JOBS),
    )
