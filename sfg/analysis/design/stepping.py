"""`parameter_sweep`: a circuit solved at each step of some lists of values."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Mapping
from typing import cast

import numpy as np

from sfg.analysis.design.batches import Draws, one_trial
from sfg.analysis.design.idle import same_but_for_rounding, warn_of_idle
from sfg.analysis.design.knobs import (
    Named,
    argument_draws,
    bounded_variables,
    bounds_of,
    by_name,
    moving_knobs,
    span_of,
    values_of,
)
from sfg.analysis.design.trials import Choices, Experiment, extremes, read_vary, trial_values
from sfg.analysis.design.variation import (
    ValuesOrBlocks,
    common_sweep,
)
from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, listing
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import whole_number
from sfg.basics.remarks import Remarks
from sfg.circuit import BlockLike, Circuit, Composite
from sfg.circuit.adapt import as_circuit, snapshot
from sfg.circuit.arguments import is_from_library
from sfg.circuit.block_noise import defines_noise
from sfg.circuit.circuit import flat_view
from sfg.circuit.composite import inner_circuit
from sfg.circuit.layout import Layout, Leaf, flatten
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Part
from sfg.circuit.one_use import one_use
from sfg.circuit.roles import roles_of
from sfg.circuit.solved_noise import SolvedCircuit, held_by, watch_noise
from sfg.circuit.variable import Variable
from sfg.network import Network
from sfg.network.building import adopt
from sfg.network.conditions import Conditions
from sfg.network.noise.history import with_origin

_USUAL_STEPS, _MOST_STEPS = 11, 1_000_000


@one_use
def parameter_sweep(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    vary: Mapping[str, ValuesOrBlocks] | Mapping[Variable, ValuesOrBlocks] | Named | None = None,
    steps: int | None = None,
) -> list[Network]:
    """Solve a circuit at each step of some equally long lists, which are stepped together.

    Parameters
    ----------
    block : Circuit, Block or Network
        It is left as it is.
    f : frequencies, optional
        The sweep of every step, in hertz or as text; by default that of ``block``, or else of
        the parts swapped in.
    vary : mapping or variable, optional
        From a variable, or a parameter such as "c1.capacitance", to its values: numbers in the
        base unit, text such as "2.2p", or None to leave an argument out. A range such as
        "1 to 5 pF" is stepped evenly. Or from a block's name to a set, or a list of networks
        or blocks, to put in its place. A variable alone is stepped through its bounds; by default
        that is the circuit's only variable with bounds.
    steps : int, optional
        How many values a range has, with both its ends. By default, as many as the lists have,
        or else 11.

    Returns
    -------
    list of Network
        For each step, what `Circuit.solve` gives for the circuit built with that step's values.
        A port that takes its reference from a varied block has that step's reference. Its
        ``variables`` are the step's values, the index of each part swapped in, and that part's own.

    Raises
    ------
    SfgError
        If a block refuses a value, or `Circuit.replace` would refuse one of the parts.

    Warns
    -----
    SfgWarning
        If a parameter changes nothing, or a block of your own breaks its ``takes_arrays``
        promise and is run step by step. Each kind of warning from the models is given once.

    Examples
    --------
    A resistor R in series passes 100/(100 + R).

    >>> import sfg
    >>> pad = sfg.cascade(sfg.blocks.Resistor(100))
    >>> steps = sfg.parameter_sweep(pad, "1 GHz", vary={"block1.resistance": [100, "0.3k"]})
    >>> [float(abs(step.s[0, 1, 0]).round(9)) for step in steps]
    [0.5, 0.25]
    """
    circuit = as_circuit(block)
    named, draws, choices = _steps(circuit, _wanted(circuit, vary), steps)
    sweep = common_sweep(circuit, f, extremes(draws, choices))

    remarks, ports = Remarks(), range(circuit.nports)
    with remarks.held():
        experiment = Experiment.of(circuit, sweep, choices, draws)
    held = held_by(flat_view(experiment.first).leaves)
    # A step's circuit is built only if its noise is asked for, by when the user's may have changed.
    kept = snapshot(circuit)
    kept_choices = {
        path: [snapshot(part) if isinstance(part, Circuit) else part for part in parts]
        for path, parts in choices.items()
    }
    every_part = [circuit, *itertools.chain(*choices.values())]
    cannot_wait = any(map(_may_change_unseen, every_part))
    roles, modes = roles_of(circuit), modes_of(circuit)
    networks: list[Network] = []
    for batch in experiment.batches(draws):
        solved = experiment.solve(batch, ports, ports, remarks)
        for step, (s, z0) in enumerate(zip(solved.s, solved.z0, strict=True)):
            opened = functools.partial(_flattened_step, kept, batch, step, kept_choices)
            origin = SolvedCircuit(opened, sweep, s, [])
            if cannot_wait:  # reading the leaves builds the step's circuit now
                with remarks.held():
                    origin.watches = watch_noise(origin.leaves, sweep)
            variables = _variables(one_trial(named, len(networks)), choices)
            network = adopt(
                sweep, s, z0, name=circuit.name, port_names=roles, modes=modes, variables=variables
            )
            networks.append(with_origin(network, origin, held))
    remarks.give()
    effect_is_plain = len(named) == 1 and not same_but_for_rounding(networks[0], networks[-1])
    if not effect_is_plain:
        warn_of_idle(circuit, sweep, named, noise_counts=True)
    return networks


def _wanted(circuit: Circuit, vary: object) -> Mapping[str, object]:
    if isinstance(vary, Mapping) and vary:
        return by_name(vary)
    bounded = bounded_variables(circuit)
    if vary is None and len(bounded) == 1:
        (vary,) = bounded
    if not isinstance(vary, str | Variable):
        others = f", or names one of the variables {listing(bounded)}" if bounded else ""
        raise SfgError(f'vary maps parameters to values, as in {{"c1.capacitance": ...}}{others}')
    ((knob, bounds),) = moving_knobs(circuit, vary)
    low, high = bounds_of(knob, bounds)
    return {knob.name: f"{low!r} to {high!r}"}


def _steps(
    circuit: Circuit, vary: Mapping[str, object], steps: int | None
) -> tuple[Draws, Draws, Choices]:
    """The values of what ``vary`` names, those of the blocks' arguments, and the swapped parts."""
    knobs, choices = read_vary(circuit, vary)
    spans = {name: span for name, knob in knobs.items() if (span := span_of(knob, vary[name]))}
    named: dict[str, Array] = {name: np.arange(len(parts)) for name, parts in choices.items()}
    named |= {name: values_of(x, vary[name]) for name, x in knobs.items() if name not in spans}
    lengths = {len(values) for values in named.values()}
    if steps is not None:
        lengths.add(whole_number("steps", steps, 2, _MOST_STEPS))
    if len(lengths) > 1:
        raise SfgError("the lists in vary must be equally long, as they are stepped together")
    count = lengths.pop() if lengths else _USUAL_STEPS
    named |= {name: np.linspace(low, high, count) for name, (low, high) in spans.items()}
    return named, argument_draws(knobs.values(), named), choices


def _variables(step: Mapping[str, object], choices: Choices) -> Conditions:
    """A step's values, and the variables of its parts. A name that is taken gets its block's."""
    found: dict[str, float | str] = {}
    for name, value in step.items():
        is_plain = isinstance(value, int | float) and math.isfinite(value)
        found[name] = cast("float", value) if is_plain else str(value)
    parts = {path: lot[cast("int", step[path])] for path, lot in choices.items()}
    own = {path: part.variables for path, part in parts.items() if isinstance(part, Network)}
    names = [*found, *itertools.chain(*own.values())]
    for path, variables in own.items():
        for name, value in variables.items():
            found[name if names.count(name) == 1 else f"{path}.{name}"] = value
    return Conditions(found)


def _may_change_unseen(part: Part) -> bool:
    """Whether a snapshot may not keep the part's noise, which can change with no sign in S."""
    if isinstance(part, Network):
        return False
    if isinstance(part, Circuit):
        return any(map(_may_change_unseen, part.blocks.values()))
    if is_from_library(part) and isinstance(part, Composite):
        return False
    if not part.is_repeatable:
        return isinstance(part, Composite) or defines_noise(part)
    inner = inner_circuit(part)
    return inner is not None and _may_change_unseen(inner)


def _flattened_step(
    circuit: Circuit, draws: Draws, step: int, choices: Choices
) -> tuple[Layout, list[Leaf]]:
    layout = flatten(circuit.with_values(trial_values(draws, step, choices)).netlist)
    return layout, layout.leaves
