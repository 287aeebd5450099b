"""How well `Network.at` interpolates, beside a straight line and scipy's cubic spline.

The parts are synthetic, and their exact values are known. Any Touchstone files that are named are
thinned out, and the dropped samples are predicted.
"""

import argparse
import runpy
import time
import warnings

import numpy as np
from interpolation_cases import ROUGH, SMOOTH, SWEEPS, Case, flat, make
from scipy.interpolate import CubicSpline, make_interp_spline
from timing import ms, print_table

import sfg

TRACE_NOISE = (0, 1e-4, 3e-3)
# A miss is an error above the first with no warning; a false alarm is a warning below the second.
LARGE, SMALL = 0.1, 0.01


def error(case, values):
    """The worst error, as a share of the value where that is above 1. Rounding counts as 1e-9."""
    return max((abs(values - case.exact) / np.maximum(1, abs(case.exact))).max(), 1e-9)


def scores(case, peer):
    """Our error, whether we warned, and the errors of a line, a spline and the peer."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ours = sfg.Network(case.known, case.s).at(case.f).s
    line = make_interp_spline(case.known, case.s, k=1)(case.f)
    spline = CubicSpline(case.known, case.s)(case.f)
    other = error(case, peer(case.known, case.s, case.f, "")) if peer else np.nan
    return error(case, ours), bool(caught), error(case, line), error(case, spline), other


def spread(ratios):
    return f"{np.median(ratios):.2g}, {np.quantile(ratios, 0.99):.2g}, {ratios.max():.2g}"


def summary(name, rows, is_smooth, peer):
    ours, warned, line, spline, other = np.array(rows, dtype=float).T
    is_large, is_small = ours > LARGE, ours < SMALL
    return [
        name,
        spread(ours / line),
        spread((ours / spline)[is_smooth]) if np.any(is_smooth) else "",
        f"{(is_large & (warned == 0)).sum()} of {is_large.sum()}",
        f"{(is_small & (warned == 1)).sum()} of {is_small.sum()}",
        *([spread(ours / other)] if peer else []),
    ]


def print_accuracy(seeds, peer):
    parts = [*SMOOTH, flat, *ROUGH]
    keys = [(p, s, n, k) for p in parts for s in SWEEPS for n in TRACE_NOISE for k in seeds]
    rows = np.array([scores(make(*key), peer) for key in keys], dtype=float)
    is_smooth = np.array([part in SMOOTH and not noise for part, _, noise, _ in keys])
    print(f"{len(keys):,} cases. Ratios are the median, the 99th percentile and the worst.\n")
    headings = ["over a line", "over a spline", "misses", "false alarms"]
    for column, (title, kinds) in enumerate([("part", parts), ("sweep", SWEEPS)]):
        table = []
        for kind in kinds:
            own = np.array([key[column] is kind for key in keys])
            table.append(summary(kind.__name__.replace("_", " "), rows[own], is_smooth[own], peer))
        table.append(summary("all", rows, is_smooth, peer))
        print_table([title, *headings, *["over the peer"] * bool(peer)], table)


def print_files(paths, peer):
    table = []
    for path in paths:
        network = sfg.read_touchstone(path)
        for stride in (2, 3):
            kept = np.arange(0, len(network.f), stride)
            dropped = np.setdiff1d(np.arange(kept[-1]), kept)
            case = Case(network.f[kept], network.s[kept], network.f[dropped], network.s[dropped])
            ours, warned, *others = scores(case, peer)
            errors = [f"{value:.2g}" for value in (ours, *others[: 3 if peer else 2])]
            table.append([network.name, f"1 in {stride}", *errors, "yes" if warned else "no"])
    print_table(["file", "kept", "sfg", "line", "spline", *["peer"] * bool(peer), "warns"], table)


def cpu_time(job, *arguments):
    times = []
    for _ in range(7):
        start = time.process_time()
        job(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def print_speed(peer):
    """Many-port lines with a little trace noise, which turn by up to 2° or 57° a step."""
    rng, table = np.random.default_rng(0), []
    sizes = [(2, 201, 201), (2, 201, 10_001), (2, 10_001, 10_001), (32, 201, 201), (200, 21, 21)]
    for ports, samples, asked in sizes:
        known, f = np.linspace(1e9, 2e9, samples), np.linspace(1.0001e9, 1.9997e9, asked)
        mixing, _ = np.linalg.qr(rng.normal(size=(ports, ports)))
        row = [str(ports), f"{samples:,}", f"{asked:,}"]
        for turn in (0.02, 0.5):
            lines = np.exp(-1j * turn * np.outer(np.arange(samples), rng.uniform(0.5, 1, ports)))
            s = 0.9 * lines[:, :, None] * mixing * lines[:, None, :]
            s += 1e-4 * rng.normal(size=s.shape)
            ours = cpu_time(sfg.Network(known, s).at, f)
            ratio = f" ({ours / cpu_time(peer, known, s, f, ''):.1f}×)" if peer else ""
            row.append(ms(ours) + ratio)
        table.append(row)
    print_table(["ports", "samples", "asked for", "slow phase", "fast phase"], table)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="Touchstone files to thin out")
    parser.add_argument("--seeds", nargs=2, type=int, default=(3000, 3030), metavar=("FROM", "TO"))
    parser.add_argument("--peer", help="another version's sfg/network/interpolation/values.py")
    options = parser.parse_args()
    peer = runpy.run_path(options.peer)["turning"] if options.peer else None
    print_accuracy(range(*options.seeds), peer)
    if options.files:
        print_files(options.files, peer)
    print_speed(peer)


if __name__ == "__main__":
    main()
