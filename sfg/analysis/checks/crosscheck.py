"""How far scikit-rf's answer lies from ours, for a circuit or for a file."""

from __future__ import annotations

import warnings

from sfg.analysis.checks import scikit_rf
from sfg.analysis.checks.difference import Crosscheck as Crosscheck
from sfg.analysis.checks.difference import largest_difference
from sfg.analysis.checks.readers import compare_readers
from sfg.basics.kinds import Frequencies
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.circuit import BlockLike, as_part
from sfg.network import Network


def crosscheck(block: BlockLike, f: Frequencies | None = None) -> Crosscheck:
    """Solve a circuit both here and in scikit-rf, and compare the S-parameters.

    A chain of two-ports goes to scikit-rf's cascade, and anything else to its Circuit. Both
    libraries get the same blocks, so this checks the wiring and the solve, not the models or the
    interpolation. For a network straight from a file, with no ``f``, it compares the two readers.
    The result then says if scikit-rf cannot read the file, or if the difference is its own fault.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.

    Returns
    -------
    Crosscheck

    Raises
    ------
    TooLargeError
        If scikit-rf's Circuit, which uses dense matrices, would not fit in memory.
    SfgError
        If the file can no longer be opened.

    Warns
    -----
    SfgWarning
        If the two readers find other frequencies, references or kinds of wave. The difference is
        then infinite.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> found = sfg.crosscheck(sfg.cascade(stage, sfg.blocks.Inductor("5 nH"), stage))
    >>> found.peer, found.max_error < 1e-12
    ('cascade', True)
    """
    part = as_part(block)
    if isinstance(part, Network) and part.path and f is None:
        return compare_readers(part)
    ours = as_circuit(part).solve(f)
    sweep = sweep_of(part, f)
    peers = scikit_rf.networks_of(sweep)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-rf's remarks about its own conventions
        if scikit_rf.is_chain(sweep.layout):
            return largest_difference(ours, scikit_rf.by_cascade(peers), "cascade")
        return largest_difference(ours, scikit_rf.by_circuit(sweep, peers), "Circuit")
