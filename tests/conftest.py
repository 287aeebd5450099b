import matplotlib
import pytest
from hypothesis import settings

import sfg
from sfg.circuit.remainder import NAME
from sfg.circuit.sweep import Sweep
from sfg.flow.solver.backend import force_backend, load_kernel
from tests.helpers import SAMPLES

matplotlib.use("agg")
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def kernel():
    """A process turns to the kernel once. Within a test, that would change the last digit."""
    load_kernel()


@pytest.fixture(scope="session")
def fet():
    return sfg.read_touchstone(SAMPLES / "fpd6836p70.s2p")


@pytest.fixture(params=["numpy", "kernel"])
def backend(request):
    """Run every plan in one back end, whatever has been loaded so far."""
    force_backend(request.param)
    yield
    force_backend(None)


@pytest.fixture
def routes(monkeypatch):
    """It gets "remainder", "islands" or "whole" for each graph of a circuit that is solved."""
    taken, solve = [], Sweep.solve

    def noting(sweep, *arguments):
        last = sweep.layout.names[-1]
        taken.append("remainder" if last == NAME else "islands" if "//" in last else "whole")
        return solve(sweep, *arguments)

    monkeypatch.setattr(Sweep, "solve", noting)
    return taken
