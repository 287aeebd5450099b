"""Values between measured frequencies. docs/interpolation.md describes the method.

`values` is the place to start. It finds each frequency in the sweep (`grids`), chooses the samples
round it (`stencils`) and fits `curves` to them, which may follow `delays`, `poles` or `skirts`.
Then it keeps the result passive (`passivity`), and warns of `gaps` that are too wide.
"""

from sfg.network.interpolation.grids import SAME_FREQUENCY, locate, shared_sweep, within
from sfg.network.interpolation.values import curved, references, turning

__all__ = ["SAME_FREQUENCY", "curved", "locate", "references", "shared_sweep", "turning", "within"]
