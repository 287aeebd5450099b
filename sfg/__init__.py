__version__ = "0.1.0"
from sfg.errors import *
from sfg.touchstone import *
from sfg.network import *
from sfg.circuit import *
from sfg.flow.mason import mason
