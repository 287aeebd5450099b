"""Reading clean Touchstone files, beside scikit-rf. The data is synthetic."""

import tempfile
from pathlib import Path

import numpy as np
import skrf
from timing import alone, ms, peak_mb, print_table, require_agreement, side_by_side

import sfg

FILES = [(2, 201), (2, 1601), (4, 10_001), (2, 76_000), (2, 760_000), (1000, 1)]


def write(path, ports, points):
    values = np.random.default_rng(0).uniform(0, 1, (points, 2 * ports**2))
    with path.open("w") as file:
        file.write("! synthetic\n# Hz S RI R 50\n")
        for k, record in enumerate(values):
            lines = (" ".join(f"{x:.8e}" for x in line) for line in record.reshape(-1, 8).tolist())
            file.write(f"{1e9 + 1e3 * k:.0f} " + "\n".join(lines) + "\n")


def by_scikit_rf(path):
    peer = skrf.Network()
    peer.read_touchstone(str(path))
    return peer


def memory_before_reading(path):
    before = peak_mb()
    sfg.read_touchstone(path)
    return before


def row(folder, ports, points):
    write(path := folder / f"data.s{ports}p", ports, points)
    (ours, network), (theirs, peer) = side_by_side(
        lambda: sfg.read_touchstone(path), lambda: by_scikit_rf(path)
    )
    require_agreement("scikit-rf", peer.s, network.s)
    before, peak = alone(memory_before_reading, path)
    size = f"{path.stat().st_size / 1e6:.3g} MB"
    return [
        f"{ports:,}-port, {points:,} point{'s' * (points > 1)}",
        size,
        ms(theirs),
        ms(ours),
        f"{theirs / ours:.1f}×",
        f"{peak - before:.0f} MB",
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_table(
            ["file", "size", "scikit-rf", "sfg", "ratio (≥ 3)", "added memory"],
            (row(Path(name), *size) for size in FILES),
        )
