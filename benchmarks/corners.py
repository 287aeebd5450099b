"""The slow corners of the first release, timed there and in this tree.

Usage: python benchmarks/corners.py [a Python that has numba, for the earlier trees]

Each tree runs in a process of its own, with one BLAS thread, and they take turns. The release
defined the gain margin otherwise, so the answers of `loop_stability` are held
against a later commit that has the plain search.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from corner_cases import ANTENNAS, STABILITY
from timing import ms, print_table, require_agreement

ROOT = Path(__file__).parents[1]
RELEASE, PLAIN_SEARCH = "8253835", "f158482"
TARGET = 10
TURNS = 5
SECONDS_FOR_A_CASE = 1  # a tree that has spent this long gets no further turn


@contextmanager
def unpacked(commit):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "sfg"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


@contextmanager
def running(tree, python):
    """A function that runs one turn of a case in this tree, and gives (seconds, answer)."""
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    command = [python, Path(__file__).with_name("corner_cases.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, **pipes) as process:

        def run(name, turn):
            pickle.dump((name, turn), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)

        yield run


def taking_turns(name, *trees):
    """For each tree, its best time and its first answer."""
    runs = [[] for _ in trees]
    for turn in range(TURNS):
        for tree, so_far in zip(trees, runs, strict=True):
            if sum(seconds for seconds, _ in so_far) < SECONDS_FOR_A_CASE:
                so_far.append(tree(name, turn))
    return [(min(seconds for seconds, _ in each), each[0][1]) for each in runs]


def largest_difference(name, former, ours):
    """Of each quantity against its peak. The benchmark ends if they do not agree."""
    differences = [0.0]
    for key, value in former.items():
        if np.array_equal(np.array(value, dtype=object), np.array(ours[key], dtype=object)):
            continue
        if key == "verdict":
            sys.exit(f"{name}: the verdict was {value}, and is {ours[key]}")
        peak = np.max(np.abs(value))
        differences.append(require_agreement(f"{name}: {key}", value / peak, ours[key] / peak))
    return max(differences)


def rows(release, plain_answers, here, notes):
    """A reason names the band that was searched, so it may differ; that goes into ``notes``."""
    for name in STABILITY | ANTENNAS:
        (before, former), (now, ours) = taking_turns(name, release, here)
        if name in STABILITY:
            former = plain_answers[name]
            reason = former.pop("reason")
            if reason != ours["reason"]:
                notes.append(f"{name}: the reason was “{reason}”, and is “{ours['reason']}”")
        ratio = before / now
        verdict = f"{ratio:.1f}× ({TARGET}×)" + (" missed" if ratio < TARGET else "")
        yield name, ms(before), ms(now), verdict, f"{largest_difference(name, former, ours):.0e}"


def main(python=sys.executable):
    with ExitStack() as stack:
        folders = [stack.enter_context(unpacked(commit)) for commit in (RELEASE, PLAIN_SEARCH)]
        release, plain_search = [stack.enter_context(running(each, python)) for each in folders]
        here = stack.enter_context(running(ROOT, sys.executable))
        # These are not timed, so they are found while the other trees warm up.
        plain_answers = {name: plain_search(name, 0)[1] for name in STABILITY}
        for tree in release, here:
            tree("100 lossless stubs", 0)  # waits until it is warm
        headings = ["case", "release", "now", "faster (target)", "answers differ by"]
        notes = []
        print_table(headings, rows(release, plain_answers, here, notes))
        print(*notes, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
