"""Solve each case in sfg, scikit-rf and SAX, check that they agree, and print the ratios.

Usage: circuits.py SAX_PYTHON [WORD], where WORD picks the cases whose names hold it.
"""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import skrf
from cases import CASES
from skrf.circuit import Circuit as PeerCircuit
from timing import best_time, ms, print_table, require_agreement

import sfg
from sfg.flow.solver.backend import force_backend

force_backend("kernel")  # a warm process: small jobs would otherwise start in numpy


def wire(case, networks):
    circuit = sfg.Circuit()
    for k, network in enumerate(networks):
        circuit.add(f"b{k}", network)
    for (one, port), (other, other_port) in case.wires:
        circuit.connect(f"b{one}.{port + 1}", f"b{other}.{other_port + 1}")
    for block, port in case.ports:
        circuit.expose(f"b{block}.{port + 1}")
    return circuit


def time_sfg(case):
    *networks, spare = (sfg.Network(case.frequencies(), s) for s in case.matrices())
    first, result = best_time(lambda: wire(case, networks).solve())
    circuit, turns = wire(case, networks), itertools.cycle([spare, networks[0]])

    def again():
        circuit.replace("b0", next(turns))
        return circuit.solve()

    seconds, _ = best_time(again)
    circuit.replace("b0", spare)
    circuit.solve()
    circuit.replace("b0", networks[0])
    require_agreement("a second solve", circuit.solve().s, result.s)
    return first, seconds, result.s


def time_skrf(case):
    """The quickest of scikit-rf's ways."""
    f = skrf.Frequency.from_f(case.frequencies(), unit="Hz")
    *networks, _ = (
        skrf.Network(frequency=f, s=s, z0=50, name=f"b{k}") for k, s in enumerate(case.matrices())
    )
    if case.is_chain:  # its Circuit needs gigabytes here
        return best_time(lambda: skrf.network.cascade_list(networks).s)
    ports = [PeerCircuit.Port(f, f"e{k}") for k in range(len(case.ports))]
    joins = [[(ports[k], 0), (networks[b], p)] for k, (b, p) in enumerate(case.ports)]
    joins += [[(networks[b], p) for b, p in ends] for ends in case.wires]
    ways = [
        best_time(lambda fold=fold: PeerCircuit(joins, auto_reduce=fold).s_external, fewest=2)
        for fold in (False, True)
    ]
    return min(ways, key=lambda way: way[0])


def time_sax(python, name):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.npz"
        command = [python, Path(__file__).with_name("sax_peer.py"), name, output]
        done = subprocess.run(command, capture_output=True, text=True)  # XLA is talkative
        if done.returncode:
            sys.exit(done.stderr)
        with np.load(output) as saved:
            return float(saved["seconds"]), saved["s"]


def row(name, sax_python):
    case = CASES[name]()
    before = time_sfg(case)
    peers = {"scikit-rf": time_skrf(case), "SAX": time_sax(sax_python, name)}
    # Timed on both sides of the peers, which take far longer, in case the machine drifts.
    *after, s = time_sfg(case)
    first, again = map(min, before, after)
    error = max(require_agreement(peer, theirs, s) for peer, (_, theirs) in peers.items())
    times = [seconds for seconds, _ in peers.values()]
    ratios = [
        f"{ratio:.1f}×"
        + (f" (≥ {target}{'' if ratio >= target else ': missed'})" if target else "")
        for ratio, target in itertools.zip_longest(
            (times[0] / first, min(times) / again), case.targets
        )
    ]
    return [name, f"{case.points:,}", *map(ms, [*times, first, again]), *ratios, f"{error:.0e}"]


if __name__ == "__main__":
    word = sys.argv[2] if len(sys.argv) > 2 else ""
    print_table(
        [
            "circuit",
            "points",
            "scikit-rf",
            "SAX",
            "sfg first",
            "sfg again",
            "first",
            "again",
            "difference",
        ],
        (row(name, sys.argv[1]) for name in CASES if word in name),
    )
