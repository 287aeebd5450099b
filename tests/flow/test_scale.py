import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sfg
from sfg import blocks
from tests.helpers import (
    F,
    build,
    by_kirchhoff,
    close,
    python,
    random_netlist,
)


def test_a_chain_of_ten_thousand_blocks():
    chain = sfg.cascade(*[blocks.Line(50, 0.01, 1e9)] * 10_000)
    close(chain.solve(F).s[:, 1, 0], sfg.polar(1, -100 * F / 1e9))


def test_one_input_of_a_1024_way_feed():
    column = blocks.WilkinsonTree(1024, f0=1e9).circuit().entries([1e9, 1.1e9], inputs=[1])
    assert column.shape == (2, 1025, 1)
    close(column[0, :, 0], [0] + [-1 / 32] * 1024)


def test_a_long_sweep_is_solved_in_parts():
    f = np.linspace(0, 1e9, 60_001)
    chain = sfg.cascade(*(blocks.Line(50, k, 1e9) for k in range(20)))
    close(chain.solve(f).s[:, 1, 0], sfg.polar(1, -190 * f / 1e9))


def test_a_job_that_cannot_fit_is_refused_with_its_size():
    with pytest.raises(sfg.TooLargeError, match=r"needs 16\.8 TB"):
        blocks.WilkinsonTree(1024).circuit().solve(np.linspace(1e9, 2e9, 1_000_000))


def test_progress_goes_to_standard_error(capsys):
    sfg.cascade(blocks.Attenuator(3)).solve(F, progress=True)
    printed = capsys.readouterr()
    assert (printed.out, "100%" in printed.err) == ("", True)


def test_threads_share_one_circuit(backend):
    chain = sfg.cascade(*(blocks.Line(50, k, 1e9) for k in range(30)))
    sweeps = [np.linspace(0, top * 1e8, 4000) for top in range(1, 17)]
    with ThreadPoolExecutor(4) as pool:
        for f, result in zip(sweeps, pool.map(chain.solve, sweeps), strict=True):
            close(result.s[:, 1, 0], sfg.polar(1, -435 * f / 1e9))


def test_a_solved_circuit_can_be_sent_to_another_process():
    netlist = random_netlist(np.random.default_rng(0))
    circuit = build(*netlist)
    circuit.solve()
    close(pickle.loads(pickle.dumps(circuit)).solve().s, by_kirchhoff(*netlist))


LONG_CHAIN = """
    import os, signal, threading, numpy as np, sfg
    from sfg.flow.solver.backend import force_backend
    force_backend("kernel")
    f = np.linspace(0, 1e9, 20_000)
    chain = sfg.cascade(*[sfg.blocks.Line(60, 1, 1e9).at(f)] * 200)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_solving_after_a_fork():
    code = """
    before = chain.solve().s
    if not os.fork():
        signal.alarm(60)
        os._exit(7 * int(np.array_equal(chain.solve().s, before)))
    print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert python(LONG_CHAIN + code) == "7"


def test_ctrl_c_stops_a_solve_and_the_next_one_is_right():
    code = """
    from sfg.flow.solver import backend, plan
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    before, run, calls = chain.solve().s, backend.load_kernel(), []
    def interrupting(call):
        calls.append(np.frombuffer(call, np.int64)[-2:])
        if threading.current_thread() is threading.main_thread():
            signal.raise_signal(signal.SIGINT)
        run(call)
    backend._state.kernel = interrupting
    try:
        chain.solve()
    except KeyboardInterrupt:
        backend._state.kernel = run
        stopped_early = sum(b - a for a, b in calls) < len(f) / plan.TILE
        print(stopped_early, np.array_equal(chain.solve().s, before))
    """
    assert python(LONG_CHAIN + code) == "True True"
