"""Holding back the warnings of many versions of a circuit, so as to give each kind once."""

from __future__ import annotations

import contextlib
import re
import threading
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from sfg.basics.errors import SfgWarning, noted_in, warn

# The warnings module keeps one state for all threads, and Dask's workers may be threads.
_HOLDING = threading.RLock()
# A number that is no part of a name, with its unit if that is of frequency or of length.
_FIGURE = re.compile(r"(?<!\w)\d[\d.]*(e[-+]?\d+)?( [kMGT]?Hz| [nµmk]?m\b)?")


class Remark(NamedTuple):
    category: type[Warning]
    text: str


class Remarks:
    """The ``first`` warning of each kind. Two are of a kind if only their figures differ."""

    def __init__(self) -> None:
        self.first: dict[str, Remark] = {}

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Within this, warnings are noted here instead of being given."""
        with _HOLDING, noted_in(None), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SfgWarning)
            yield
        for warning in caught:
            text = str(warning.message)
            kind = _FIGURE.sub("", text)
            self.first.setdefault(kind, Remark(warning.category, text))

    def update(self, later: Remarks) -> None:
        for kind, remark in later.first.items():
            self.first.setdefault(kind, remark)

    def give(self) -> None:
        for category, text in self.first.values():
            if category is SfgWarning:
                warn(text)
            else:
                warnings.warn(text, category, stacklevel=2)


def unheard() -> contextlib.AbstractContextManager[None]:
    """Within this, no warning of any class is given, be it numpy's or that of a user's block.

    It is for circuits that are tried on the way, and are no part of the answer. Where the work
    is part of the answer, use `without_warnings`, which drops only the library's own.
    """
    return Remarks().held()
