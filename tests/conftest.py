import matplotlib
import pytest
from hypothesis import settings

import sfg
from sfg.flow.solver import runner
from tests.helpers import SAMPLES

matplotlib.use("agg")
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def fet():
    return sfg.read_touchstone(SAMPLES / "fpd6836p70.s2p")


@pytest.fixture(params=["numpy", "kernel"])
def backend(request, monkeypatch):
    """Run every plan in one back end, whatever has been loaded so far."""
    if request.param == "kernel":
        runner._kernel()
    else:
        monkeypatch.setattr(runner, "run_in_kernel", lambda *job: runner.run_in_numpy(*job[:4]))
