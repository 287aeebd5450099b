from . import gaps
from .grids import SAME_FREQUENCY, are_among, locate, shared_sweep, slack, within
from .values import curved, references, turning

__all__ = [
    "SAME_FREQUENCY",
    "are_among",
    "curved",
    "gaps",
    "locate",
    "references",
    "shared_sweep",
    "slack",
    "turning",
    "within",
]
