"""Values between measured frequencies. docs/interpolation.md describes the method.

`values` is the place to start. It finds each frequency in the sweep (`grids`), chooses the samples
round it (`stencils`) and fits `curves` to them, which may follow `delays`, `poles` or `skirts`.
Then it keeps the result passive (`passivity`), and warns of `gaps` that are too wide.
"""

import lazy_loader

# The names are listed in __init__.pyi. A circuit whose blocks share one sweep needs few of them.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
