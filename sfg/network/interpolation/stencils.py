"""Which samples shape the curve across an interval. This depends on the frequencies alone."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals

# Six samples give a quintic, which errs about as little as a cubic spline. A local cubic errs
# nine times as much.
NODES = 6
# Samples closer together than this share of the interval's width magnify trace noise.
_LEAST_SPACING = 0.48
# A node this share of the interval's width away from it tells little of the slope at its end.
_FAR = 0.8
# A polynomial is safe on any data if it magnifies trace noise by no more than this.
_SAFE_GAIN = 1.2
# Nodes are chosen by their distance from this place. In a uniform sweep the true middle would
# leave ties, which rounding would settle at random.
_NEARLY_MIDDLE = 0.499


@dataclass(frozen=True)
class Stencils:
    """The samples round some intervals, in arrays shaped (nodes or terms, intervals).

    The first two nodes are the interval's ends. Each further node adds a term to Newton's form of
    the polynomial, which bends the straight line between them.
    """

    index: Indices  # each node's place in the sweep
    x: Reals  # its frequency, on a scale where the interval runs from 0 to 1
    inverses: Complexes  # 1/(x[j] − x[i]) for every j > i, in the order of i and then j
    reach: Reals  # how far a coefficient of 1 in each term moves the middle of the interval
    noise_gain: Reals  # how far trace noise of 1 moves the middle through each term
    is_safe: Array  # whether each term is part of a polynomial that hardly magnifies noise
    is_isolated: Array  # whether the interval is a gap that is wider than all the rest of the sweep

    def samples(self, values: Complexes) -> Complexes:
        """The nodes' values as (nodes, quantities, intervals), from (sweep, quantities)."""
        return np.ascontiguousarray(values[self.index].swapaxes(1, 2))

    def take(self, intervals: Indices) -> Stencils:
        """The stencils of some of the intervals, which are given in order."""
        if len(intervals) == len(self.is_isolated):
            return self
        arrays = [getattr(self, field.name) for field in fields(self)]
        return Stencils(*(array.take(intervals, axis=-1) for array in arrays))


def around(known: Reals, below: Indices) -> Stencils:
    """The stencils of the intervals that start at the samples ``below``."""
    width = known[below + 1] - known[below]
    index, is_spaced = _spaced_nodes(known, below, width)
    for k in np.flatnonzero(~is_spaced.all(axis=0)):
        spaced_nodes = index[is_spaced[:, k], k].tolist()
        index[:, k] = _filled_up(known, spaced_nodes, len(index))
    return through(known, index)


def in_bands(known: Reals, spaced: Stencils) -> tuple[Indices, Indices]:
    """Which intervals are gaps between narrow bands, and nodes inside the band at each end.

    Well-spaced nodes pass over such bands, whose slopes are worth having if the noise is low.
    """
    below, above = spaced.index[:2]
    first, last = just_outside(known, below, _LEAST_SPACING)
    distances = distance_outside(spaced.x[2:])
    has_near_node = ((distances >= _LEAST_SPACING) & (distances < _FAR)).any(axis=0)
    has_bands = (first <= below - 2) & (last >= above + 2)  # two more nodes fit on each side
    chosen = np.flatnonzero(has_bands & ~has_near_node)
    index = np.stack([below, above, first, last, (first + below) // 2, (above + last) // 2])
    return chosen, index[:, chosen]


def just_outside(known: Reals, below: Indices, share: float) -> tuple[Indices, Indices]:
    """The farthest sample on each side within this share of an interval's width; else its end."""
    reach = share * (known[below + 1] - known[below])
    first = known.searchsorted(known[below] - reach)
    last = known.searchsorted(known[below + 1] + reach) - 1
    return first, np.maximum(last, below + 1)


def distance_outside(x: Reals) -> Reals:
    """How far each place lies outside its interval, which runs from 0 to 1."""
    return np.asarray(abs(x - 0.5) - 0.5)


def through(known: Reals, index: Indices) -> Stencils:
    """The stencils with these nodes."""
    f = known[index]
    width = f[1] - f[0]
    x = (f - f[0]) / width
    inverses = [width / (f[node + 1 :] - f[node]) for node in range(len(f) - 1)]
    node_products: Reals = np.abs(0.5 - x).cumprod(axis=0)
    reach = node_products[1:-1]
    term_norms, total_norms = _weight_norms(x, inverses)
    is_safe = total_norms * node_products[2:] <= _SAFE_GAIN
    for term in reversed(range(len(is_safe) - 1)):
        is_safe[term] |= is_safe[term + 1]
    is_isolated = (2 * width > known[-1] - known[0]) & (len(known) > 3)
    # Complex, since numpy would otherwise convert them at every use.
    stacked = np.concatenate(inverses, dtype=complex)
    return Stencils(index, x, stacked, reach, reach * term_norms, is_safe, is_isolated)


def _spaced_nodes(known: Reals, below: Indices, width: Reals) -> tuple[Indices, Array]:
    """The nearest samples that keep their distance, and whether each one was found."""
    count = min(NODES, len(known))
    index = np.empty((count, len(below)), dtype=np.intp)
    is_spaced = np.ones(index.shape, dtype=bool)
    index[0], index[1] = below, below + 1
    spacing = _LEAST_SPACING * width
    middle = known[below] + _NEARLY_MIDDLE * width
    padded = np.concatenate([known, [np.inf, -np.inf]])  # for the indices len(known) and −1
    lowest, highest = below, below + 1
    for node in range(2, count):
        left = _walk(padded, lowest, spacing, -1)
        right = _walk(padded, highest, spacing, +1)
        to_left, to_right = middle - padded[left], padded[right] - middle
        goes_left = to_left < to_right
        is_spaced[node] = np.minimum(to_left, to_right) < np.inf
        index[node] = np.where(goes_left, left, right)
        lowest = np.where(goes_left, left, lowest)
        highest = np.where(is_spaced[node] & ~goes_left, right, highest)
    return index, is_spaced


def _walk(padded: Reals, start: Indices, spacing: Reals, direction: int) -> Indices:
    """The first sample at least ``spacing`` from ``start``, or the padding if there is none."""
    found = start + direction
    too_close = abs(padded[found] - padded[start]) < spacing
    if too_close.any():
        target = padded[start[too_close]] + direction * spacing[too_close]
        known = padded[:-2]
        if direction > 0:
            found[too_close] = known.searchsorted(target)
        else:
            found[too_close] = known.searchsorted(target, side="right") - 1
    return found


def _filled_up(known: Reals, nodes: list[int], count: int) -> list[int]:
    """Add the samples that lie farthest from the nodes, so that the noisiest term comes last."""
    while len(nodes) < count:
        clearance = abs(known - known[nodes, None]).min(axis=0)
        nodes.append(int(clearance.argmax()))
    return nodes


def _weight_norms(x: Reals, inverses: list[Reals]) -> tuple[Reals, Reals]:
    """The root sum of squares of the samples' weights, as each outer node is added.

    The first is for the divided difference. The second is for the whole polynomial in the middle
    of the interval, but for a factor: the product of the nodes' distances from there.
    """
    squares = np.zeros((len(x), *x.shape))  # [i, j] is 1/(x[i] − x[j])², for i < j
    for node, row in enumerate(inverses):
        np.square(row, out=squares[node, node + 1 :])
    weights = np.ones(x.shape)  # squared, like the rest
    to_middle = 1 / (0.5 - x) ** 2
    term_norms, total_norms = np.empty((2, *x.shape))
    for node in range(1, len(x)):
        weights[:node] *= squares[:node, node]
        weights[node] = squares[:node, node].prod(axis=0)
        term_norms[node] = weights[: node + 1].sum(axis=0)
        total_norms[node] = (weights[: node + 1] * to_middle[: node + 1]).sum(axis=0)
    return np.sqrt(term_norms[2:]), np.sqrt(total_norms[2:])
