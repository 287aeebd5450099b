"""Integration over the sphere: Gauss–Legendre on cells that are halved where they are rough."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import warn

_ORDER = 12  # samples along each side of a cell
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
# From the samples along a side to their two highest Legendre coefficients.
_TAIL_DEGREES = np.array([_ORDER - 2, _ORDER - 1])
_TAIL_POLYNOMIALS = legendre.legvander(_NODES, _ORDER - 1)[:, _TAIL_DEGREES]
_TAIL = _TAIL_POLYNOMIALS * _WEIGHTS[:, None] * (_TAIL_DEGREES + 0.5)

_TOLERANCE = 1e-7
_ERROR_TO_WARN_OF = 1e-2
_ROUGH_WITHIN = 30  # a cell is halved only if its error is within this factor of the worst
_MOST_CELLS = 40_000
_CELLS_AT_ONCE = 500
_BRIGHTEST_KEPT = 16
_TINY = 1e-300  # keeps a dark cell from giving 0/0

# A rectangle in (θ, φ), and what was found in it. Each pair is for θ and then for φ.
_CELL = np.dtype(
    [
        ("centre", float, 2),
        ("half_width", float, 2),
        ("integral", float),
        ("error", float, 2),
        ("brightest_level", float),
        ("brightest_at", float, 2),
    ]
)


class Integral(NamedTuple):
    """∫ function·dΩ, and where the function was greatest in each of the brightest cells."""

    total: float
    brightest_theta: Reals
    brightest_phi: Reals


def integrate(
    function: Callable[[Reals, Reals], Array],
    theta_width: float,
    phi_width: float,
    *,
    is_axial: bool = False,
) -> Integral:
    """Integrate ``function(theta, phi)``, from cells of at most these widths in radians.

    A function that ``is_axial`` does not change with φ, so one cell stands for each ring of them.
    """
    cells = _first_cells(theta_width, phi_width)
    most_cells: float = _MOST_CELLS
    if is_axial:
        rings = _as_rings(cells)
        most_cells *= len(rings) / len(cells)
        cells = rings
    _measure(function, cells)
    measured = len(cells)
    while True:
        total = float(cells["integral"].sum())
        errors = cells["error"].sum(axis=1)
        allowed = _TOLERANCE * abs(total)
        if errors.sum() <= allowed or measured > most_cells:
            break
        is_rough = errors >= max(errors.max() / _ROUGH_WITHIN, allowed / len(cells))
        if not is_rough.any():  # the function is NaN somewhere
            break
        halves = _halved(cells[is_rough])
        _measure(function, halves)
        measured += len(halves)
        cells = np.concatenate([cells.compress(~is_rough), halves])

    if errors.sum() > _ERROR_TO_WARN_OF * abs(total):
        warn(
            "the pattern has too much detail: "
            f"its integral may be off by {errors.sum() / total:.0%}"
        )
    brightest = np.argsort(-cells["brightest_level"])[:_BRIGHTEST_KEPT]
    theta, phi = cells["brightest_at"][brightest].T
    return Integral(total, theta, phi)


def _first_cells(theta_width: float, phi_width: float) -> Array:
    # A whole number of cells to a right angle, so that a ground plane is a cell's edge.
    right_angle = np.pi / 2
    rows = int(np.ceil(right_angle / theta_width))
    columns = int(np.ceil(right_angle / phi_width))
    half_width = right_angle / 2 / np.array([rows, columns])

    # θ spans two right angles, and φ four.
    row, column = np.meshgrid(np.arange(2 * rows), np.arange(4 * columns))
    places = np.column_stack([row.ravel(), column.ravel()])
    cells = np.zeros(len(places), dtype=_CELL)
    cells["centre"] = (2 * places + 1) * half_width
    cells["half_width"] = half_width
    return cells


def _as_rings(cells: Array) -> Array:
    """The first cell at each θ, widened to go all round."""
    phi_centres = cells["centre"][:, 1]
    rings: Array = cells[phi_centres == phi_centres[0]]
    rings["centre"][:, 1] = rings["half_width"][:, 1] = np.pi
    return rings


def _measure(function: Callable[[Reals, Reals], Array], cells: Array) -> None:
    """Fill in each cell's findings, a batch at a time to bound the memory."""
    for start in range(0, len(cells), _CELLS_AT_ONCE):
        _measure_batch(function, cells[start : start + _CELLS_AT_ONCE])


def _measure_batch(function: Callable[[Reals, Reals], Array], cells: Array) -> None:
    theta_centre, phi_centre = cells["centre"].T
    theta_half, phi_half = cells["half_width"].T
    theta_nodes = theta_centre[:, None] + theta_half[:, None] * _NODES
    phi_nodes = phi_centre[:, None] + phi_half[:, None] * _NODES
    # The samples are shaped (cells, θ, φ).
    theta, phi = np.broadcast_arrays(theta_nodes[:, :, None], phi_nodes[:, None, :])
    levels = function(theta, phi)
    integrand = levels * np.sin(theta) * (theta_half * phi_half)[:, None, None]

    against_theta = integrand @ _WEIGHTS
    against_phi = _WEIGHTS @ integrand
    integral = against_theta @ _WEIGHTS
    profiles = np.stack([against_theta, against_phi], axis=1)
    tail = abs(profiles @ _TAIL).sum(axis=2)
    # The rule is exact to twice the degree of the samples, so the relative tail counts squared.
    relative_tail = tail / (abs(integral)[:, None] + tail + _TINY)
    cells["integral"] = integral
    cells["error"] = tail * relative_tail

    each = np.arange(len(cells))
    best = levels.reshape(len(cells), -1).argmax(axis=1)
    row, column = np.divmod(best, _ORDER)
    cells["brightest_level"] = levels[each, row, column]
    cells["brightest_at"] = np.column_stack([theta_nodes[each, row], phi_nodes[each, column]])


def _halved(cells: Array) -> Array:
    """Two cells for each, split along the angle that has the larger error."""
    each = np.arange(len(cells))
    rougher = cells["error"].argmax(axis=1)
    half_width = cells["half_width"][each, rougher] / 2
    lower, upper = cells.copy(), cells.copy()
    lower["centre"][each, rougher] -= half_width
    upper["centre"][each, rougher] += half_width
    lower["half_width"][each, rougher] = half_width
    upper["half_width"][each, rougher] = half_width
    return np.concatenate([lower, upper])
