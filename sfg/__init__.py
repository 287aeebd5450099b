"""Microwave networks as signal-flow graphs, solved by Mason's rule.

Wire `blocks` and files from `read_touchstone` into a `Circuit`, solve it, and ask about the result.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from sfg import blocks
from sfg.analysis.amplifier import conjugate_match, maximum_gain, power_gains, stability
from sfg.analysis.checks import check_lossless, check_matched, check_passive, check_reciprocal
from sfg.analysis.circles import gain_circle, noise_circle, stability_circle
from sfg.analysis.crosscheck import crosscheck
from sfg.analysis.drive import Generator, drive
from sfg.analysis.loop_stability import loop_stability
from sfg.analysis.losses import coupler_figures, insertion_loss_db, return_loss_db, vswr
from sfg.analysis.matching import matching_networks
from sfg.analysis.noise import noise, noise_figure
from sfg.analysis.ripple import mismatch_uncertainty_db, strongest_loops
from sfg.analysis.sensitivity import sensitivity
from sfg.analysis.terminated import (
    current_gain,
    gamma_in,
    gamma_out,
    terminated_graph,
    transducer_gain,
    voltage_gain,
    z_in,
)
from sfg.analysis.tolerance import monte_carlo
from sfg.analysis.trials import parameter_sweep
from sfg.analysis.tuning import tune
from sfg.circuit import Block, Circuit, cascade
from sfg.circuit_file import load_circuit, save_circuit
from sfg.errors import FileFormatError, OscillationError, SfgError, SfgWarning, TooLargeError
from sfg.flow.mason import mason
from sfg.network import Network, NoiseParameters
from sfg.touchstone import read_touchstone, write_touchstone
from sfg.units import db10, db20, polar

if TYPE_CHECKING:
    from sfg import antennas, view

__version__ = "0.1.0"

__all__ = [
    "Block",
    "Circuit",
    "FileFormatError",
    "Generator",
    "Network",
    "NoiseParameters",
    "OscillationError",
    "SfgError",
    "SfgWarning",
    "TooLargeError",
    "antennas",
    "blocks",
    "cascade",
    "check_lossless",
    "check_matched",
    "check_passive",
    "check_reciprocal",
    "conjugate_match",
    "coupler_figures",
    "crosscheck",
    "current_gain",
    "db10",
    "db20",
    "drive",
    "gain_circle",
    "gamma_in",
    "gamma_out",
    "insertion_loss_db",
    "load_circuit",
    "loop_stability",
    "mason",
    "matching_networks",
    "maximum_gain",
    "mismatch_uncertainty_db",
    "monte_carlo",
    "noise",
    "noise_circle",
    "noise_figure",
    "parameter_sweep",
    "polar",
    "power_gains",
    "read_touchstone",
    "return_loss_db",
    "save_circuit",
    "sensitivity",
    "stability",
    "stability_circle",
    "strongest_loops",
    "terminated_graph",
    "transducer_gain",
    "tune",
    "view",
    "voltage_gain",
    "vswr",
    "write_touchstone",
    "z_in",
]


def __getattr__(name: str) -> ModuleType:
    # These two load when first used, to keep start-up short.
    if name in ("antennas", "view"):
        return importlib.import_module(f"sfg.{name}")
    raise AttributeError(f"module 'sfg' has no attribute {name!r}")
