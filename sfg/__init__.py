"""Microwave networks as signal-flow graphs, solved by Mason's rule.

Wire `blocks` and files from `read_touchstone` into a `Circuit`, solve it, and ask about the result.
"""

import lazy_loader

__version__ = "0.1.0"

# The names are listed in __init__.pyi. Each loads when first used, to keep start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
