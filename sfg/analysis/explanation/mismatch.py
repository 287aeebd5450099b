"""The bounds of a mismatch, when only the sizes of two reflections are known."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import ComplexQuantities, Quantities
from sfg.basics.quantities import Range
from sfg.basics.units import db20
from sfg.circuit.termination import reflection_sizes

_DECIBELS = Range("dB")


def mismatch_uncertainty_db(
    gamma_source: ComplexQuantities, gamma_load: ComplexQuantities, *, loss_db: Quantities = 0
) -> tuple[Reals, Reals]:
    """How far delivered power can move when only the sizes of two reflections are known.

    A wave that bounces between a source and a load scales the power by 1/|1 − L|². The loop gain
    L may have any angle, so with the loss as a wave ratio A::

        |L|  = |ΓS|·|ΓL|·A²
        low  = −20·log(1 + |L|)
        high = −20·log(1 − |L|)

    The mismatch losses 1 − |ΓS|² and 1 − |ΓL|² are known, and are not part of it.

    Parameters
    ----------
    gamma_source, gamma_load : complex, str or array of them
        The reflections, such as 0.2 or "0.2∠45°", of size 1 at most. Their angles are not used.
        From a VSWR, the size is (VSWR − 1)/(VSWR + 1).
    loss_db : float, str or array of them
        The one-way loss in decibels of a matched line or pad between the two.

    Returns
    -------
    low, high : float or ndarray
        The least and the greatest change in decibels, with the arguments' shapes broadcast.

    Warns
    -----
    SfgWarning
        If the loss is negative, which is taken as a gain both ways.

    See Also
    --------
    strongest_loops : The loops of a whole circuit, with the ripple that each gives.

    Examples
    --------
    The loop gain is 0.5·0.2, and a 10 dB pad cuts it to a tenth:

    >>> import sfg
    >>> low, high = sfg.mismatch_uncertainty_db(0.5, 0.2, loss_db=[0, "10 dB"])
    >>> low.round(3), high.round(3)
    (array([-0.828, -0.086]), array([0.915, 0.087]))
    """
    source = reflection_sizes("gamma_source", gamma_source)
    load = reflection_sizes("gamma_load", gamma_load)
    loss = _DECIBELS.check_all("loss_db", loss_db)
    try:
        np.broadcast_shapes(source.shape, load.shape, loss.shape)
    except ValueError:
        raise SfgError(
            f"gamma_source, gamma_load and loss_db have the shapes {source.shape}, {load.shape} "
            f"and {loss.shape}; give each one value, or as many as the others have"
        ) from None
    if (loss < 0).any():
        warn("a negative loss_db is taken as a gain both ways; give a loss as a positive number")
    loop_gain = source * load * 10 ** (-loss / 10)
    return -db20(1 + loop_gain), -db20((1 - loop_gain).clip(0))
