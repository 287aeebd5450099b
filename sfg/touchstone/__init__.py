"""Reading and writing Touchstone files, and reading the CSV that analysers export.

`reader` hands a file to `standard` if it is Touchstone, and to `spreadsheet` if it is a table with
headings. Both stand on `comments` and `text`. The rest of the library imports from here alone.
"""

from sfg.touchstone.file_names import is_data_name, ports_in_name
from sfg.touchstone.reader import read_touchstone
from sfg.touchstone.text.options import UNITS
from sfg.touchstone.writer import write_touchstone

__all__ = ["UNITS", "is_data_name", "ports_in_name", "read_touchstone", "write_touchstone"]
