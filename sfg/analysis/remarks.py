"""Holding back the warnings of many versions of a circuit, so as to give each kind once."""

from __future__ import annotations

import contextlib
import re
import threading
import warnings
from collections.abc import Iterator

from sfg.basics.errors import SfgWarning, warn

# The warnings module keeps one state for all threads, and Dask's workers may be threads.
_HOLDING = threading.RLock()
_FIGURE = re.compile(r"(?<!\w)\d[\d.]*(e[-+]?\d+)?( [kMGT]?Hz| [nµmk]?m\b)?")


class Remarks:
    """The first warning of each kind. Two are of a kind if only their figures differ."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[type[Warning], str]] = {}

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        with _HOLDING, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SfgWarning)
            yield
        for remark in caught:
            text = str(remark.message)
            self._first.setdefault(_FIGURE.sub("", text), (remark.category, text))

    def update(self, later: Remarks) -> None:
        for kind, remark in later._first.items():
            self._first.setdefault(kind, remark)

    def give(self) -> None:
        for category, text in self._first.values():
            if category is SfgWarning:
                warn(text)
            else:
                warnings.warn(text, category, stacklevel=2)


def unheard() -> contextlib.AbstractContextManager[None]:
    """For circuits that are tried on the way, and are no part of the answer."""
    return Remarks().held()
