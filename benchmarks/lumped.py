"""Power planes of growing size, against ngspice.

Usage: lumped.py [the sides of the planes]. ngspice takes some minutes for the largest.
"""

import itertools
import shutil
import sys

import plane
from plane import SWEEP
from timing import against_target, alone, best_time, ms, peak_mb, print_table, require_agreement

import sfg
from sfg.flow.solver.backend import force_backend

force_backend("kernel")  # a warm process

SIDES = [10, 30, 55, 94]
TARGETS = {10: (2, None, 20), 30: (4, None, 100)}  # first, with another element, with the same one
LARGEST_REPEATED = 30  # ngspice runs only once for a larger plane


def time_changes(listed, changing, expected):
    circuit = plane.circuit_of(listed)
    circuit.solve(SWEEP)
    turns = itertools.cycle(itertools.product((1.1, 1), changing))

    def again():
        factor, (name, _, _, value) = next(turns)
        circuit.replace(name, plane.KINDS[name[0]](factor * value))
        return circuit.solve(SWEEP)

    seconds, _ = best_time(again)
    for name, _, _, value in changing:
        circuit.replace(name, plane.KINDS[name[0]](value))
    require_agreement("a later solve", circuit.solve(SWEEP).s, expected)
    return seconds


def time_sfg(side):
    listed = plane.elements(side)
    before = peak_mb()
    s = plane.circuit_of(listed).solve(SWEEP).s
    memory = peak_mb() - before
    first, _ = best_time(lambda: plane.circuit_of(listed).solve(SWEEP).s, fewest=2, warm=True)
    middle = len(listed) // 2
    again = [time_changes(listed, x, s) for x in (listed, listed[middle : middle + 1])]
    return [first, *again], memory, s


def row(side):
    listed = plane.elements(side)
    runs = [plane.in_ngspice(listed) for _ in range(5 if side <= LARGEST_REPEATED else 1)]
    theirs, their_memory, peer_s = min(runs, key=lambda run: run[0])
    (ours, memory, s), _ = alone(time_sfg, side)
    ratios = itertools.zip_longest([theirs / x for x in ours], TARGETS.get(side, ()))
    return [
        f"{len(listed):,}",
        *map(ms, [theirs, *ours]),
        *itertools.starmap(against_target, ratios),
        f"{their_memory:,.0f} MB, {memory:,.0f} MB",
        f"{require_agreement('ngspice', peer_s, s):.0e}",
    ]


def analysis_row(side):
    listed = plane.elements(side)
    jobs = sfg.Circuit.solve, sfg.noise, sfg.sensitivity
    solve, *others = (best_time(lambda x=x: x(plane.circuit_of(listed), SWEEP))[0] for x in jobs)
    return [f"{len(listed):,}", *(f"{ms(x)}, or {x / solve:.1f} solves" for x in others)]


if __name__ == "__main__":
    if not shutil.which("ngspice"):
        sys.exit("this benchmark needs ngspice; install it with the system's package manager")
    headings = ["elements", "ngspice", "sfg first", "another", "the same", "first", "another"]
    headings += ["the same", "memory of each", "difference"]
    print_table(headings, map(row, map(int, sys.argv[1:] or SIDES)))
    print_table(["elements", "noise budget", "sensitivity to all"], map(analysis_row, TARGETS))
