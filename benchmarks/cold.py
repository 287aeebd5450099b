"""Ten solves in a new process, in sfg and in scikit-rf.

The clock starts after ``import sfg`` or ``import skrf``, with the matrices ready as arrays. It
counts making the networks, wiring them, and all that is loaded on the way. One block is replaced
before each solve: the same one each time, or another each time.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from cases import CASES
from timing import against_target, ms, print_table, require_agreement

NAMES = ["balanced amplifier, 6 blocks", "chain of 100 two-ports"]
SOLVES, TURNS, TARGET = 10, 5, 2


def versions(case, is_same_block):
    """For each solve, the block that is replaced and its new matrices."""
    *matrices, _ = case.matrices()
    places = [0 if is_same_block else k % len(matrices) for k in range(SOLVES)]
    return matrices, [(k, matrices[k] * (1 - turn / 100)) for turn, k in enumerate(places)]


def in_sfg(sfg, case, matrices, changes):
    f = case.frequencies()
    circuit = case.wired(sfg.Circuit(), [sfg.Network(f, s) for s in matrices])
    for k, s in changes:
        circuit.replace(f"b{k}", sfg.Network(f, s))
        yield circuit.solve().s


def in_skrf(skrf, case, matrices, changes):
    f = skrf.Frequency.from_f(case.frequencies(), unit="Hz")
    networks = [skrf.Network(frequency=f, s=s, z0=50, name=f"b{k}") for k, s in enumerate(matrices)]
    ports = [skrf.circuit.Circuit.Port(f, f"e{k}") for k in range(len(case.ports))]
    for k, s in changes:
        networks[k] = skrf.Network(frequency=f, s=s, z0=50, name=f"b{k}")
        if case.is_chain:
            yield skrf.network.cascade_list(networks).s
        else:
            yield skrf.circuit.Circuit(case.joined(networks, ports)).s_external


def run_here(library, name, is_same_block, output):
    case = CASES[name]()
    data = versions(case, json.loads(is_same_block))
    marks = [time.perf_counter()]
    module = __import__(library)
    marks.append(time.perf_counter())
    for s in {"sfg": in_sfg, "skrf": in_skrf}[library](module, case, *data):  # noqa: B007
        marks.append(time.perf_counter())
    np.savez(output, seconds=np.diff(marks), s=s)


def run_anew(library, name, is_same_block, **environment):
    """The seconds for the import and for each solve, and the last answer."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.npz"
        command = [sys.executable, __file__, library, name, json.dumps(is_same_block), output]
        subprocess.run(command, check=True, env=os.environ | environment)
        with np.load(output) as saved:
            return saved["seconds"], saved["s"]


def row(name, is_same_block):
    runs = [[run_anew(x, name, is_same_block) for x in ("sfg", "skrf")] for _ in range(TURNS)]
    (ours, s), (theirs, peer_s) = (
        min(each, key=lambda run: run[0][1:].sum()) for each in zip(*runs, strict=True)
    )
    require_agreement("scikit-rf", peer_s, s)
    return [
        name,
        "the same" if is_same_block else "another",
        ms(theirs[1:].sum()),
        ms(ours[1:].sum()),
        against_target(theirs[1:].sum() / ours[1:].sum(), TARGET),
        ms(ours[2:].max()),
        f"{ms(theirs[0])}, {ms(ours[0])}",
        f"{theirs.sum() / ours.sum():.1f}×",
    ]


def first_run_after_installing():
    """In a copy of the package that has compiled Python files, and no compiled kernel."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).parents[1] / "sfg"
        shutil.copytree(source, Path(folder) / "sfg", ignore=shutil.ignore_patterns("kernel-*"))
        seconds, _ = run_anew("sfg", NAMES[1], True, PYTHONPATH=folder, XDG_CACHE_HOME=folder)
    return seconds[1:].sum()


def main():
    headings = ["circuit", "block replaced", "scikit-rf", "sfg", "ratio", "longest later solve"]
    headings += ["their imports", "ratio with the imports"]
    print_table(headings, (row(name, same) for name in NAMES for same in (True, False)))
    print(f"The chain, with the kernel still to be compiled: {ms(first_run_after_installing())}\n")


if __name__ == "__main__":
    run_here(*sys.argv[1:]) if sys.argv[1:] else main()
