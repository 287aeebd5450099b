"""The names of S-parameters, such as "S21", "S12,3" and "Sdd21"."""

from __future__ import annotations

from sfg.network.labels import Entry, parse_entry

__all__ = ["Entry", "parse_entry"]
