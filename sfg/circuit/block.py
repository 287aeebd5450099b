"""`Block`: the contract that every model keeps, the library's and a user's alike."""

from __future__ import annotations

import dataclasses
from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import ComplexField, Frequencies, Operand
from sfg.basics.symbols import is_symbolic
from sfg.circuit import block_noise, sampling
from sfg.circuit.arguments import Checked, is_frozen, state_of
from sfg.circuit.roles import roles_of
from sfg.network import Network
from sfg.network.building import adopt
from sfg.network.multiport import Multiport

SYSTEM_IMPEDANCE = 50.0

# Rows of entries, each a number or an array over frequency; or one array of them all.
Scattering: TypeAlias = Sequence[Sequence[Operand]] | Array | complex
References: TypeAlias = ComplexField | Sequence[ComplexField]


class Block(Multiport, Checked):
    """The base of every model of a part.

    A subclass is a frozen dataclass with ``nports`` and a method `scattering`. The rest of the
    contract is optional. A field with a type from `sfg.units` is checked, and takes text with
    units. For a part that is a circuit of others, subclass `Composite`.

    Attributes
    ----------
    nports : int
        The number of ports. It may be a field or a property.
    port_roles : tuple of str
        A name for each port, so that "tap.coupled" serves beside "tap.4".
    is_flat : bool
        A promise that the S-matrix is the same at every frequency, so that ``f`` may be left out.
        It may be a property.
    takes_arrays : bool
        A promise that `scattering` broadcasts when fields are columns of trial values, shaped
        (trials, 1). Yield runs and sweeps then make one call for hundreds of trials.
    is_repeatable : bool
        A promise that the answer depends on the fields and ``f`` alone, so that it may be cached.
        ``takes_arrays = True`` implies it. It does not count in a dataclass that is not frozen.
    draws_power : bool
        Whether the part has a supply. Its noise is then not taken to be that of its loss without
        a warning.
    from_measurement : bool
        Whether its values may carry the errors of a measurement, so that a slight gain gets a
        warning in `noise` and no error. That is assumed of any block that is not repeatable.
    holds_symbols : bool
        Whether the S-matrix has sympy symbols in it. By default, whether a field is one.

    Notes
    -----
    The three promises hold only for the class that states them. A subclass starts without them.
    If it has a `scattering` of its own, it also starts without ``port_roles`` and `loss_matrix`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import numpy as np
    >>> import sfg
    >>> @dataclass(frozen=True)
    ... class Delay(sfg.Block):
    ...     delay: sfg.units.Seconds
    ...     nports = 2
    ...     port_roles = ("input", "output")
    ...     takes_arrays = True
    ...     def scattering(self, f):
    ...         passage = np.exp(-2j * np.pi * f * self.delay)
    ...         return [[0, passage], [passage, 0]]
    >>> np.angle(Delay("250 ps").at("1 GHz").s[:, 1, 0], deg=True)
    array([-90.])
    """

    if TYPE_CHECKING:
        # As properties, so that a subclass may make each a constant, a field or a property.
        @property
        def nports(self) -> int: ...
        @property
        def port_roles(self) -> tuple[str, ...]: ...
        @property
        def is_flat(self) -> bool: ...
        @property
        def draws_power(self) -> bool: ...

    else:
        port_roles = ()
        is_flat = False
        draws_power = False

    takes_arrays: ClassVar[bool] = False
    is_repeatable: ClassVar[bool] = False
    from_measurement: ClassVar[bool] = False

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        stated = vars(cls)
        unless_stated = {
            "is_flat": False,
            "takes_arrays": False,
            "is_repeatable": stated.get("takes_arrays") is True,
        }
        for promise, default in unless_stated.items():
            if promise not in stated:
                setattr(cls, promise, default)
        # These describe one S-matrix, and a subclass that has another must state them anew.
        for name in ("port_roles", "loss_matrix"):
            if _has_newer_matrix(cls, name):
                setattr(cls, name, getattr(Block, name))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.is_repeatable and not is_frozen(self) and dataclasses.is_dataclass(self):
            # Its fields may yet change.
            object.__setattr__(self, "is_repeatable", False)

    @abstractmethod
    def scattering(self, f: Reals) -> Scattering:
        """The S-matrix in power waves. Every block defines this.

        Parameters
        ----------
        f : ndarray
            Rising frequencies in hertz. For a formula it is one number or a sympy symbol.

        Returns
        -------
        list of lists, or ndarray
            Rows of entries, each a number or an array like ``f``. An array is shaped
            (ports, ports) or (frequencies, ports, ports). Row 2, column 1 is S21.

        Examples
        --------
        >>> import numpy as np
        >>> import sfg
        >>> sfg.blocks.Transformer(2).scattering(np.array([1e9]))
        [[0.6, 0.8], [0.8, -0.6]]
        """
        raise SfgError(f"{type(self).__name__} needs a method scattering(f)")

    def reference_impedances(self) -> References:
        """What the waves of `scattering` are measured against.

        By default it is the field ``z0``, or 50 Ω if there is none. Define it where ``z0`` means
        something else, as it does in a line, or where the ports differ.

        Returns
        -------
        complex or sequence of complex
            One impedance in ohms, or one for each port.

        Examples
        --------
        >>> import sfg
        >>> sfg.blocks.Line(z0=75, degrees=90).reference_impedances()
        50.0
        """
        return getattr(self, "z0", SYSTEM_IMPEDANCE)

    def noise_correlation(self, f: Reals, s: Complexes) -> Scattering | None:
        """The noise that the part emits, if it is not just the thermal noise of its loss.

        With b = S·a + c, this is ⟨c·cᴴ⟩/k for each hertz of bandwidth. A matched load at
        temperature T has T.

        Parameters
        ----------
        f : ndarray
            Frequencies in hertz.
        s : ndarray
            The block's S-matrices there, shaped (frequencies, ports, ports).

        Returns
        -------
        list of lists, ndarray or None
            A Hermitian matrix in kelvin, in any form that `scattering` may return. The default,
            None, stands for T·(I − S·Sᴴ) at the temperature of the analysis.

        Examples
        --------
        >>> import sfg
        >>> amplifier = sfg.blocks.Amplifier(gain_db=10, noise_figure_db=3)
        >>> network = amplifier.at("1 GHz")
        >>> amplifier.noise_correlation(network.f, network.s)[:, 1, 1].real.round()
        array([2886.])
        """
        return None

    def loss_matrix(self, f: Reals) -> Scattering | None:
        """I − S·Sᴴ, from a formula that does not cancel.

        Without one the loss comes from the S-matrix, where rounding hides a loss below 1e-16.
        That matters only for gain and noise deep in a stop band.

        Parameters
        ----------
        f : ndarray
            Frequencies in hertz.

        Returns
        -------
        list of lists, ndarray or None
            The matrix, in any form that `scattering` may return; by default None.

        Examples
        --------
        >>> import numpy as np
        >>> import sfg
        >>> sfg.blocks.Resistor(100).loss_matrix(np.array([1e9]))[0].real.tolist()
        [[0.5, -0.5], [-0.5, 0.5]]
        """
        return None

    def measured_data(self) -> Network | None:
        """The data that the model rests on, whose frequencies serve when a call gives none.

        Returns
        -------
        Network or None
            By default None.

        Examples
        --------
        >>> import sfg
        >>> sfg.antennas.Isotropic(measured=sfg.Network("2 GHz", 0.1)).measured_data()
        1-port network at 2 GHz, reference 50 Ω
        """
        return None

    @property
    def holds_symbols(self) -> bool:
        return any(map(is_symbolic, state_of(self).values()))

    def at(self, f: Frequencies) -> Network:
        """The block's S-parameters.

        Parameters
        ----------
        f : frequencies
            In hertz, or as text such as "10 GHz".

        Returns
        -------
        Network
            It keeps the block's noise, and has the ports' roles as its ``port_names``.

        Examples
        --------
        >>> import sfg
        >>> sfg.blocks.Attenuator(3).at(["1 GHz", "2 GHz"])
        2-port network, 1 GHz to 2 GHz, 2 points, reference 50 Ω
        """
        sweep, name = frequencies(f), type(self).__name__
        if not hasattr(self, "nports"):
            raise SfgError(f"{name} needs nports, its number of ports")
        found = sampling.sample(self, sweep, name)
        if found.holds_symbols:
            raise sampling.symbols_error(name)
        s = np.broadcast_to(found.s[0], (len(sweep), self.nports, self.nports)).copy()
        z0 = sampling.reference_array(found.z0, len(sweep))
        origin = block_noise.origin_for(self, sweep)
        return adopt(sweep, s, z0, port_names=roles_of(self), origin=origin)


def _has_newer_matrix(cls: type, name: str) -> bool:
    """Whether the class has replaced the S-matrix of the base that states ``name``."""
    owner = next(base for base in cls.__mro__ if name in vars(base))
    return replaces_method(cls, owner, "scattering") or replaces_method(cls, owner, "circuit")


def replaces_method(subclass: type, base: type, name: str) -> bool:
    """Whether the base has a working method of this name, and the subclass has another."""
    original = getattr(base, name, None)
    is_working = original is not None and not getattr(original, "__isabstractmethod__", False)
    return is_working and getattr(subclass, name) is not original


class OwnModel(Protocol):
    """A user's object that is no `Block`, but has the two things that one must have."""

    @property
    def nports(self) -> int: ...

    def scattering(self, f: Any, /) -> object: ...


@dataclasses.dataclass(frozen=True)
class Foreign(Block):
    """An `OwnModel` as a block. Whatever it says of its ports counts."""

    model: OwnModel

    @property
    def nports(self) -> int:
        return int(self.model.nports)

    @property
    def port_roles(self) -> tuple[str, ...]:
        return tuple(getattr(self.model, "port_roles", None) or ())

    def scattering(self, f: Reals) -> Scattering:
        return self.model.scattering(f)  # type: ignore[return-value]

    def reference_impedances(self) -> References:
        own = getattr(self.model, "reference_impedances", None)
        if own is None:
            return getattr(self.model, "z0", SYSTEM_IMPEDANCE)
        return own() if callable(own) else own

    @property
    def draws_power(self) -> bool:
        return bool(getattr(self.model, "draws_power", False))


class NoisyForeign(Foreign):
    """An `OwnModel` that has a method ``noise_correlation``."""

    def noise_correlation(self, f: Reals, s: Complexes) -> Scattering | None:
        own: Scattering | None = self.model.noise_correlation(f, s)  # type: ignore[attr-defined]
        return own


def as_block(model: OwnModel) -> Block:
    is_noisy = callable(getattr(model, "noise_correlation", None))
    return NoisyForeign(model) if is_noisy else Foreign(model)
