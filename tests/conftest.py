import matplotlib
import pytest
from hypothesis import settings

import sfg
from sfg.flow.solver.backend import force_backend
from tests.helpers import SAMPLES

matplotlib.use("agg")
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def fet():
    return sfg.read_touchstone(SAMPLES / "fpd6836p70.s2p")


@pytest.fixture(params=["numpy", "kernel"])
def backend(request):
    """Run every plan in one back end, whatever has been loaded so far."""
    force_backend(request.param)
    yield
    force_backend(None)
