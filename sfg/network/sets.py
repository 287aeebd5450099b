"""`NetworkSet`: networks that belong together, such as one part at several biases."""

from __future__ import annotations

import keyword
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, overload

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, listing, suggest, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, printable, spread, table
from sfg.basics.units import band
from sfg.network import bridge, selection, statistics
from sfg.network.bridge import SkrfNetwork, SkrfSet
from sfg.network.network import Network, reference_text
from sfg.network.noise.history import noise_kind
from sfg.network.selection import Key, Value, Wanted, key_of
from sfg.network.statistics import Spread

if TYPE_CHECKING:
    import skrf

_MOST_ROWS = 30


class NetworkSet(Printable, Sequence[Network]):
    """Networks that belong together: a part at several biases, a measured lot, or a kit of values.

    It is a sequence that cannot be changed, and prints as a table. A slice, a list of indices or
    a mask gives another set. The members may differ in their sweeps, references and ports.

    Parameters
    ----------
    networks : iterable of Network or skrf.Network, or a skrf.NetworkSet
        The members, in order. The ``params`` of scikit-rf's become their ``variables``.
    name : str
        What messages and plots call it. A set that is given keeps its name by default.

    Attributes
    ----------
    variables : dict of str to tuple
        For each variable of any member, its different values. Numbers come in rising order.

    Examples
    --------
    >>> import sfg
    >>> loads = [sfg.Network("1 GHz", 0.1, variables={"T": t}) for t in (85, 25, 25)]
    >>> sfg.NetworkSet(loads).variables
    {'T': (25.0, 85.0)}
    """

    def __init__(
        self, networks: Iterable[Network | SkrfNetwork] | SkrfSet, *, name: str = ""
    ) -> None:
        self._networks = tuple(map(_as_member, _listed(networks)))
        inherited = getattr(networks, "name", None) if is_set(networks) else None
        self.name: str = name or inherited or ""

    def __len__(self) -> int:
        return len(self._networks)

    def __iter__(self) -> Iterator[Network]:
        return iter(self._networks)

    @overload
    def __getitem__(self, index: int | np.integer) -> Network: ...
    @overload
    def __getitem__(self, index: slice | list[int] | list[bool] | Array) -> NetworkSet: ...
    def __getitem__(
        self, index: int | np.integer | slice | list[int] | list[bool] | Array
    ) -> Network | NetworkSet:
        if isinstance(index, int | np.integer):
            return self._networks[index]
        if not isinstance(index, slice | list | np.ndarray):
            raise SfgError(
                f"a set takes an index such as [0], not {index!r:.40}; "
                "to choose by a variable's value, use where()"
            )
        places = np.arange(len(self))[index].ravel()
        return NetworkSet((self._networks[k] for k in places), name=self.name)

    @property
    def variables(self) -> dict[str, tuple[float | str, ...]]:
        return {name: tuple(values) for name, values in _values_by_name(self).items()}

    def where(
        self, conditions: Mapping[str, Wanted] | None = None, /, **values: Wanted
    ) -> NetworkSet:
        """The members whose variables have these values.

        Parameters
        ----------
        conditions : mapping, optional
            For names that cannot be keywords, as in ``{"Vds (V)": 3}``.
        **values : float, str, or a list of them
            A number matches to the six digits that a file may have kept. Text matches the same
            text, or the number that it stands for in SI units, so "10 mA" matches 0.01. A range
            such as "10 to 30 mA" includes its ends. A list matches any of its values. A value that
            was read with a unit is compared in that unit, so "0 to 10 dBm" includes 1 mW.

        Returns
        -------
        NetworkSet
            In the same order, and never empty.

        Raises
        ------
        SfgError
            If no member has a variable or a value. The message lists those that exist.

        Warns
        -----
        SfgWarning
            If a member is left out only because it lacks one of the variables, or has a value that
            a range cannot judge. Also if values with no unit look to be in the condition's own.

        Examples
        --------
        >>> import sfg
        >>> sweep = sfg.NetworkSet(
        ...     sfg.Network("1 GHz", 0.1, variables={"Vds": volts, "Id": amperes})
        ...     for volts in (2, 3)
        ...     for amperes in (0.01, 0.02, 0.03)
        ... )
        >>> sweep.where(Vds=3, Id="20 mA")[0].variables
        {'Vds': 3.0, 'Id': 0.02}
        >>> len(sweep.where(Id="15 to 30 mA"))
        4
        """
        if conditions is not None and not isinstance(conditions, Mapping):
            raise SfgError("where takes names and values, as in where(Vds=3)")
        kept = list(self)
        met: list[str] = []
        undecided = kept  # those that no condition rules out
        for name, wanted in [*(conditions or {}).items(), *values.items()]:
            options = selection.alternatives(name, wanted)
            allowed = self._allowed(name, options, kept, met)
            warn_of_doubts(kept, {name: options})
            kept = [x for x in kept if key_of(x.variables.get(name)) in allowed]
            possible = {key_of(None), *allowed}
            undecided = [x for x in undecided if key_of(x.variables.get(name)) in possible]
            met.append(f"{name} = {' or '.join(map(selection.value_text, options))}")
        if len(undecided) > len(kept):
            unknown = set(map(id, undecided)) - set(map(id, kept))
            labels = [member_label(k, x) for k, x in enumerate(self) if id(x) in unknown]
            warn(
                f"left out {listing(labels, 3)}, for lack of a value to tell if {' and '.join(met)}"
            )
        return NetworkSet(kept, name=self.name)

    def mean(self, f: Frequencies | None = None, *, polar: bool = False) -> Network:
        """The members' average, against the references of the first.

        Parameters
        ----------
        f : frequencies, optional
            In hertz or as text. By default they are the members' own, where their bands overlap.
        polar : bool
            By default the complex S-parameters are averaged. That suits repeated measurements,
            and keeps passive data passive, but loses magnitude where the phases differ. If this
            is true, magnitudes and angles are averaged apart, which suits a lot of parts.

        Returns
        -------
        Network
            It has the variables that all members share. If all have noise parameters, its noise
            factor from any source is the mean of theirs.

        Raises
        ------
        SfgError
            If the members' ports differ in number or in mode, or one does not cover ``f``.

        Warns
        -----
        SfgWarning
            If the complex mean takes 0.1 dB from a transmission above −60 dB, or 0.01 from a
            reflection. If the polar mean has gain that no member has, or a transmission's phases
            are over 180° apart. If noise data or a part of the band is left out.

        Examples
        --------
        >>> import sfg
        >>> shorts = sfg.NetworkSet(sfg.Network("1 GHz", s) for s in ("1∠150", "0.8∠-150"))
        >>> float(shorts.mean(polar=True).s[0, 0, 0].real.round(9))
        -0.9
        """
        name = f"mean of {self.name}" if self.name else "mean"
        return statistics.mean_of(labelled(self), f, name, polar=polar)

    def spread(self, f: Frequencies | None = None) -> Spread:
        """The range and the standard deviation of each S-parameter over the members.

        Parameters
        ----------
        f : frequencies, optional
            As for `mean`. Here too, every member is taken against the references of the first.

        Returns
        -------
        Spread

        Examples
        --------
        >>> import sfg
        >>> loads = sfg.NetworkSet(sfg.Network("1 GHz", s) for s in (0.1, 0.01))
        >>> loads.spread()
        entry  widest at  low (dB)  mean (dB)  high (dB)  std (dB)
        S11        1 GHz    -40.00     -22.97     -20.00     10.00
        """
        first, s = statistics.aligned(labelled(self), f)
        return statistics.spread_of(first, s)

    def to_skrf(self) -> skrf.networkSet.NetworkSet:
        """A copy as a ``skrf.NetworkSet``, with the variables as its ``params``.

        Returns
        -------
        skrf.NetworkSet

        Raises
        ------
        SfgError
            If the members differ in their sweeps, their number of ports or the names of their
            variables, which scikit-rf does not allow.

        Examples
        --------
        >>> import sfg
        >>> loads = sfg.NetworkSet(sfg.Network("1 GHz", 0.1, variables={"T": t}) for t in (25, 85))
        >>> len(loads.to_skrf().sel({"T": 85}))
        1
        """
        return bridge.set_to_skrf(labelled(self), self.name)

    def __str__(self) -> str:
        title = f"{printable(self.name)}: " if self.name else ""
        facts = _facts(self)
        shared = [texts[0] for texts in facts.values() if len(set(texts)) == 1 and texts[0]]
        count = f"{len(self)} network{'' if len(self) == 1 else 's'}"
        heading = ", ".join([title + count, *shared])

        names = list(map(_telling_name, self))
        columns = [("name", names)] if any(names) else []
        for name in self.variables:
            values = [network.variables.get(name, "") for network in self]
            columns.append((name, list(map(selection.value_text, values))))
        for kind, texts in facts.items():
            if len(set(texts)) > 1:
                columns.append((kind, [text.replace(kind, "").strip() for text in texts]))
        if not columns:
            return heading
        shown = spread(len(self), _MOST_ROWS)
        rows = [[k, *(texts[k] for _, texts in columns)] for k in shown]
        headings = ["index", *(kind for kind, _ in columns)]
        lines = [heading, table(headings, rows, left=2 if any(names) else 1)]
        if len(shown) < len(self):
            lines.append(f"({len(shown)} of {len(self)} shown) {describe_variables(self)}".rstrip())
        return "\n".join(lines)

    def _allowed(
        self, name: str, options: list[Value], kept: list[Network], met: list[str]
    ) -> set[Key]:
        """The values that the options stand for, among the members ``kept`` by earlier ones."""
        everywhere = _values_by_name(self)
        title = self.name or "the set"
        if not everywhere:
            raise SfgError(f"the networks of {title} have no variables; choose one by its index")
        if name not in everywhere:
            hint = suggest(name, everywhere)
            guess = f" ({hint})" if hint.endswith("?") else ""
            raise SfgError(
                f"{title} has no variable {name!r:.40}{guess}; it has {describe_variables(self)}"
            )
        values, left = _values_of(self, name), _values_of(kept, name)
        allowed: set[Key] = set()
        for option in options:
            found = set(map(key_of, selection.chosen(option, values))) & set(map(key_of, left))
            if not found:
                among = f"with {' and '.join(met)}, " if met else ""
                existing = selection.values_near(option, selection.distinct(left)) or "not given"
                raise SfgError(
                    f"no network of {title} has {name} = {selection.value_text(option)}; "
                    f"{among}{name} is {existing}{selection.reading_of(option, left)}"
                )
            allowed |= found
        return allowed


def warn_of_doubts(networks: Sequence[Network], conditions: Mapping[str, Wanted]) -> None:
    """Of values that a condition may be meant to include, and does not."""
    for name, wanted in conditions.items():
        values = _values_of(networks, name)
        options = selection.alternatives(name, wanted)
        for doubt in filter(None, (selection.doubt_of(name, x, values) for x in options)):
            warn(doubt)


def matches(network: Network, conditions: Mapping[str, Wanted]) -> bool:
    """Whether a network has each of these values, by the rules of `NetworkSet.where`."""
    for name, wanted in conditions.items():
        options = selection.alternatives(name, wanted)
        own = [network.variables[name]] if name in network.variables else []
        if not any(selection.chosen(option, own) for option in options):
            return False
    return True


def describe_variables(networks: Iterable[Network]) -> str:
    """As in "Vds = 2, 3; Id = 0.01 … 0.05 (5 values)". It is empty if there are none."""
    by_name = _values_by_name(networks)
    return "; ".join(
        f"{selection.value_text(name)} = {selection.values_text(values)}"
        for name, values in by_name.items()
    )


def is_set(thing: object) -> bool:
    """Whether it is a set of ours or of scikit-rf's."""
    return isinstance(thing, NetworkSet) or bridge.is_skrf_set(thing)


def only_member(given: object) -> Network:
    """What a set stands for where one block is needed. A set of several says how to choose."""
    networks = NetworkSet(_listed(given), name=getattr(given, "name", ""))
    if len(networks) == 1:
        return networks[0]
    title = printable(networks.name) or "the set"
    if not networks:
        raise SfgError(f"{title} is empty, and one network is needed here")
    by_name = {name: values for name, values in _values_by_name(networks).items() if values[1:]}
    telling = {name: value for name, value in networks[0].variables.items() if name in by_name}
    by_value = ""
    if telling and isinstance(given, NetworkSet):
        by_value = f"by value, as in .where({_as_arguments(telling)}), or "
    existing = f" ({describe_variables(networks)})" if by_name else ""
    raise SfgError(
        f"{title} holds {len(networks)} networks{existing}, and one is needed here; choose it "
        f"{by_value}by index, as in [0]. To try them all, give the set in the vary= of "
        "parameter_sweep, monte_carlo or tune"
    )


def member_label(index: int, network: Network) -> str:
    """As in "member [3] (fet, Vds = 2, Id = 0.01)"."""
    words = [printable(network.name)] if _telling_name(network) else []
    for name, value in network.variables.items():
        words.append(f"{printable(name)} = {selection.value_text(value)}")
    return indexed_label(index, words)


def indexed_label(index: int, words: Sequence[str]) -> str:
    """The brackets show that it counts from 0."""
    return f"member [{index}] ({listing(words)})" if words else f"member [{index}]"


def labelled(networks: NetworkSet) -> dict[str, Network]:
    return {member_label(k, network): network for k, network in enumerate(networks)}


def _telling_name(network: Network) -> str:
    """Its name, unless a reader made that of its variables."""
    name, variables = network.name, network.variables
    is_restated = name in variables.values() or any(f"({x}=" in name for x in variables)
    return "" if is_restated else name


def _as_arguments(values: Mapping[str, Value]) -> str:
    """As they would be typed in a call."""
    texts = {
        name: repr(value) if isinstance(value, str) else selection.value_text(value)
        for name, value in values.items()
    }
    if all(name.isidentifier() and not keyword.iskeyword(name) for name in texts):
        return ", ".join(f"{name}={text}" for name, text in texts.items())
    return "{" + ", ".join(f"{name!r}: {text}" for name, text in texts.items()) + "}"


def _listed(given: object) -> list[Network]:
    if isinstance(given, str) or hasattr(given, "__fspath__"):
        raise SfgError("a NetworkSet is made of networks; read files with sfg.read_networks(path)")
    if isinstance(given, Mapping):
        raise SfgError("a NetworkSet takes a sequence of networks; give the mapping's values()")
    if hasattr(given, "nports") or not np.iterable(given):
        raise SfgError(f"a NetworkSet takes a list of networks, not one {type(given).__name__}")
    return list(given)


def _as_member(given: object) -> Network:
    if isinstance(given, Network):
        return given
    if bridge.is_skrf_network(given):
        return Network.from_skrf(given)
    if hasattr(given, "nports"):
        remedy = "sample a block with at(f), and a circuit with solve(f)"
    else:
        remedy = "read a file with sfg.read_touchstone(path)"
    raise SfgError(f"a set holds networks, not a {type(given).__name__}; {remedy}")


def _facts(networks: NetworkSet) -> dict[str, list[str]]:
    """What a printed set says of each member beside its variables."""
    return {
        "ports": [f"{network.nports}-port" for network in networks],
        "band": [band(network.f) for network in networks],
        "points": [f"{len(x.f)} points" if len(x.f) > 1 else "" for x in networks],
        "reference": [f"reference {reference_text(network)}" for network in networks],
        "noise": ["noise data" if noise_kind(x) == "own" else "" for x in networks],
    }


def _values_of(networks: Iterable[Network], name: str) -> list[Value]:
    values = (network.variables[name] for network in networks if name in network.variables)
    return list({key_of(value): value for value in values}.values())


def _values_by_name(networks: Iterable[Network]) -> dict[str, list[Value]]:
    found: dict[str, list[Value]] = {}
    for network in networks:
        for name, value in network.variables.items():
            found.setdefault(name, []).append(value)
    return {name: selection.distinct(values) for name, values in found.items()}
