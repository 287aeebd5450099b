"""Monte Carlo, sensitivity, a large array, Mason's formula, explanations and start-up."""

import functools
import subprocess
import sys
import time
from pathlib import Path

import cases
import numpy as np
from timing import alone, best_time, ms, print_table, require_agreement, side_by_side

import sfg
from sfg import blocks
from sfg.flow.solver.backend import force_backend

force_backend("kernel")  # a warm process

ROOT = Path(__file__).parents[1]
SWEEP = np.linspace(8e9, 12e9, 201)
TRIALS, PEER_TRIALS = 10_000, 500


def amplifier():
    """The example, and a synthetic lot of transistors."""
    amp = sfg.load_circuit(ROOT / "examples/balanced_amplifier.toml")
    s, rng = amp.blocks["top"].at(SWEEP).s, np.random.default_rng(0)
    return amp, [sfg.Network(SWEEP, s * rng.normal(1, 0.03, (2, 2))) for _ in range(20)]


def our_trials():
    from scipy import stats

    amp, lot = amplifier()
    spread = {f"{name}.imbalance_db": stats.norm(0, 0.4) for name in ("split", "join")}
    limits = ["S21 above 9 dB", "S11 below -20 dB"]
    vary = {"top": lot, "bottom": lot} | spread
    return best_time(lambda: sfg.monte_carlo(amp, SWEEP, vary=vary, limits=limits, trials=TRIALS))


def monte_carlo():
    from skrf.circuit import Circuit

    (seconds, run), peak = alone(our_trials)
    lots = [[network.to_skrf() for network in amplifier()[1]] for _ in range(2)]
    f = lots[0][0].frequency
    ends = [Circuit.Port(f, f"port{k}") for k in range(2)]
    ends += [sfg.Network(SWEEP, 0, name=f"load{k}").to_skrf() for k in range(2)]
    # The peer is handed its blocks ready-made, and is timed on the circuit alone.
    hybrids = [
        [
            blocks.QuadratureHybrid(imbalance_db=run.values[f"{name}.imbalance_db"][k])
            .at(SWEEP)
            .to_skrf()
            for name in ("split", "join")
        ]
        for k in range(PEER_TRIALS)
    ]

    def trial(k, fold):
        (split, join), top, bottom = (
            hybrids[k],
            lots[0][run.values["top"][k]],
            lots[1][run.values["bottom"][k]],
        )
        split.name, join.name, top.name, bottom.name = "split", "join", "top", "bottom"
        wires = [
            [(end, 0), port]
            for end, port in zip(ends, [(split, 0), (join, 2), (split, 3), (join, 1)], strict=True)
        ]
        wires += [
            [(split, 1), (top, 0)],
            [(top, 1), (join, 0)],
            [(split, 2), (bottom, 0)],
            [(bottom, 1), (join, 3)],
        ]
        return abs(Circuit(wires, auto_reduce=fold).s_external[:, 1, 0]).min()

    def loop(fold):
        start = time.perf_counter()
        least = np.array([trial(k, fold) for k in range(PEER_TRIALS)])
        require_agreement("scikit-rf", sfg.db20(least) - 9, run.margins_db[:PEER_TRIALS, 0])
        return (time.perf_counter() - start) * TRIALS / PEER_TRIALS

    theirs = min(loop(False), loop(True))
    peer = f"a scikit-rf loop, scaled up from {PEER_TRIALS} trials"
    return [
        f"{TRIALS:,} trials × 201 points",
        ms(seconds),
        peer,
        ms(theirs),
        f"{theirs / seconds:.0f}× as fast (≥ 50), {peak:.0f} MB (< 500)",
    ]


def noise_and_stability(trials=2000, peer_trials=100):
    """The example amplifier, against building each trial and asking for its figures."""
    lna = sfg.load_circuit(ROOT / "examples/low_noise_amplifier.toml")
    limits = ["NF below 1.3 dB at 2.45 GHz", "mu above 1"]
    f = np.union1d(lna.frequencies(), 2.45e9)
    run = sfg.monte_carlo(lna, f, limits=limits, trials=trials)

    def loop():
        for k in range(peer_trials):
            trial = lna.with_values({name: drawn[k] for name, drawn in run.values.items()})
            (figure_db,) = sfg.db10(sfg.noise_figure(trial, 2.45e9))
            yield 1.3 - figure_db, sfg.stability(trial, run.f).mu.min() - 1

    (ours, _), (theirs, margins) = side_by_side(
        lambda: sfg.monte_carlo(lna, f, limits=limits, trials=trials),
        lambda: list(loop()),
        rounds=3,
    )
    require_agreement("the plain loop", np.array(margins), run.margins[:peer_trials])
    theirs *= trials / peer_trials
    return [
        f"{trials:,} trials of NF and μ × {len(run.f)} points",
        ms(ours),
        f"a loop over sfg's own analyses, scaled up from {peer_trials} trials",
        ms(theirs),
        f"{theirs / ours:.0f}× as fast",
    ]


def sensitivity():
    def ladder():
        cells = (
            [blocks.Inductor(1e-10 + k * 1e-13), blocks.Capacitor(4e-14 + k * 1e-17, shunt=True)]
            for k in range(50)
        )
        return sfg.cascade(*(part for cell in cells for part in cell))

    circuit, f = ladder(), [np.linspace(1e9, top, 1001) for top in (2e9, 3e9)]
    # Two sweeps in turn, so that neither job finds its blocks evaluated already.
    (one, _), (every, found) = side_by_side(
        lambda: [circuit.solve(sweep) for sweep in f],
        lambda: [sfg.sensitivity(circuit, sweep) for sweep in f],
    )
    name = f"sensitivity to {len(found[0].derivatives)} parameters, 1,001 points"
    return [name, ms(every / 2), "one solve", ms(one / 2), f"{every / one:.1f} solves (< 5)"]


def our_array():
    def job():
        pattern = sfg.antennas.PlanarArray(np.ones((32, 32)), 0.5, 299_792_458, 30).pattern()
        return pattern.directivity(*np.mgrid[0:181, 0:361]) / pattern.directivity()

    return best_time(job)


def array():
    def plain_sum():
        theta, phi = np.radians(np.mgrid[0:181, 0:361])
        x, y = np.pi * np.mgrid[0:32, 0:32].reshape(2, -1)
        rows = zip(np.sin(theta) * np.cos(phi) - 0.5, np.sin(theta) * np.sin(phi), strict=True)
        return (
            abs(
                np.array(
                    [np.exp(1j * (np.outer(u, x) + np.outer(v, y))).mean(axis=1) for u, v in rows]
                )
            )
            ** 2
        )

    (seconds, ours), peak = alone(our_array)
    theirs, expected = best_time(plain_sum, fewest=1)
    require_agreement("the plain sum", expected, ours)
    return [
        "32 × 32 array on a 1° sphere, with directivity",
        ms(seconds),
        "a numpy sum, without",
        ms(theirs),
        f"{theirs / seconds:.1f}× as fast, {peak:.0f} MB (< 500)",
    ]


def mason():
    case = cases.chain(12, 201)
    chain = case.wired(
        sfg.Circuit(), [sfg.Network(case.frequencies(), s) for s in case.matrices()[:-1]]
    )
    seconds, working = best_time(lambda: sfg.mason(chain.graph(), "a1", "b2"))
    dense, solved = best_time(lambda: chain.solve(method="dense"))
    require_agreement("the dense solve", solved.s[:, 1, 0], working.gain)
    return [
        "Mason's formula, 12 two-ports, 201 points",
        ms(seconds),
        "the dense method",
        ms(dense),
        f"{seconds / dense:.1f}× as long",
    ]


def explanation(count=1000, points=201):
    """The cost in solves, each side starting from blocks that are not yet wired."""
    rng, f = np.random.default_rng(0), np.linspace(1e9, 2e9, points)
    sizes = np.array([[0.05, 0.97], [0.97, 0.05]])
    turns = rng.uniform(size=(count, 1, 2, 2)) - 0.05 * f[:, None, None] / f[0]
    parts = [sfg.Network(f, s) for s in sizes * np.exp(2j * np.pi * turns)]
    chain = sfg.cascade(*parts)
    (first, solved), (again, _), (found, why), (printed, _), (found_again, _) = side_by_side(
        lambda: sfg.cascade(*parts).solve(),
        chain.solve,
        lambda: sfg.explain(sfg.cascade(*parts)),
        lambda: str(sfg.explain(sfg.cascade(*parts))),
        lambda: sfg.explain(chain),
        rounds=3,
    )
    require_agreement("the solve", 1, why.exact / solved.s[:, 1, 0])
    return [
        f"explaining S21 of {count:,} blocks, {points} points",
        ms(found),
        "one first solve",
        ms(first),
        f"{found / first:.1f} solves (≤ 100); {printed / first:.0f} with its text; "
        f"{found_again / again:.0f} when both are repeated",
    ]


def start_up():
    run = functools.partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    command = [
        Path(sys.executable).with_name("sfg"),
        "gain",
        ROOT / "touchstone_samples/fpd6836p70.s2p",
    ]
    (ours, _), (bare, _) = side_by_side(
        lambda: run(command),
        lambda: run([sys.executable, "-c", "import numpy, networkx"]),
        rounds=15,
    )
    return [
        "`sfg gain` on a small file",
        ms(ours),
        "importing numpy and networkx",
        ms(bare),
        f"{ours / bare:.2f}× as long (≤ 2)",
    ]


if __name__ == "__main__":
    jobs = (monte_carlo, noise_and_stability, sensitivity, array, mason, explanation, start_up)
    print_table(["job", "sfg", "peer", "peer's time", "result"], (job() for job in jobs))
