"""Reading and writing Touchstone files, and reading CSV, MDIF and CITI.

`contents` hands a file to `standard` if it is Touchstone, to `spreadsheet` if it is a table with
headings, and to `sets` if it is MDIF or CITI. All stand on `comments` and `text`. The rest of the
library imports from here alone.
"""

from sfg.touchstone.file_names import is_data_name, ports_in_name
from sfg.touchstone.reader import read_networks, read_touchstone
from sfg.touchstone.sets.choosing import choice_of, selected, telling_names
from sfg.touchstone.text.options import UNITS
from sfg.touchstone.writer import write_touchstone

__all__ = [
    "UNITS",
    "choice_of",
    "is_data_name",
    "ports_in_name",
    "read_networks",
    "read_touchstone",
    "selected",
    "telling_names",
    "write_touchstone",
]
