"""Reading and writing Touchstone files, and reading the CSV that analysers export."""

from sfg.touchstone.reader import read_touchstone
from sfg.touchstone.writer import write_touchstone

__all__ = ["read_touchstone", "write_touchstone"]
