"""Whether numpy or the kernel runs a plan."""

import pytest

from sfg.flow.graph import Gains, from_branches
from sfg.flow.solver import backend, engine, runner
from sfg.flow.solver.planner import make_plan
from tests.helpers import close

TOPOLOGY, GAINS = from_branches(2, [(0, 1, 10), (1, 0, -0.4)], (0,), (1,))
PLAN = make_plan(TOPOLOGY, (0,), (1,), "gains")


@pytest.fixture(autouse=True)
def new_process(monkeypatch):
    monkeypatch.setattr(backend, "_state", backend.State())


def choice(trials=1, points=1):
    return backend.choose_backend(PLAN, Gains.of(GAINS.matrices, trials, points))


def test_numpy_serves_until_it_has_cost_as_much_as_loading_the_kernel():
    calls = len(PLAN.steps) + len(PLAN.terms)
    points = round(0.015 / (4e-9 * calls))  # 15 ms of numpy
    assert [choice(points=points) for _ in range(3)] == ["numpy", "numpy", "kernel"]


def test_trials_always_take_the_kernel():
    assert [choice(trials=2), choice()] == ["kernel", "numpy"]


def test_once_the_kernel_has_run_it_runs_everything():
    engine.solve(TOPOLOGY, GAINS, [0], [1])
    assert choice() == "numpy"
    engine.solve(TOPOLOGY, Gains.of(GAINS.matrices, 2, 1), [0], [1])
    assert choice() == "kernel"


def test_importing_the_kernel_chooses_nothing():
    import sfg.flow.solver.kernel  # noqa: F401

    assert choice() == "numpy"


@pytest.mark.parametrize(("forced", "other"), [("numpy", "kernel"), ("kernel", "numpy")])
@pytest.mark.parametrize("trials", [1, 2])
def test_a_forced_back_end_runs_alone(monkeypatch, forced, other, trials):
    monkeypatch.delattr(runner, f"_run_in_{other}")
    backend.force_backend(forced)
    close(engine.solve(TOPOLOGY, Gains.of(GAINS.matrices, trials, 1), [0], [1]), 10 / (1 + 4))


def test_forcing_can_be_ended():
    backend.force_backend("numpy")
    backend.force_backend(None)
    assert choice(trials=2) == "kernel"
