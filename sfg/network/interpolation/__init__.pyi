from . import gaps
from .grids import SAME_FREQUENCY, locate, shared_sweep, within
from .values import curved, references, turning

__all__ = [
    "SAME_FREQUENCY",
    "curved",
    "gaps",
    "locate",
    "references",
    "shared_sweep",
    "turning",
    "within",
]
