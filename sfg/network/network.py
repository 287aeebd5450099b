"""`Network`: an immutable sweep of S-matrices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies, warn_of_bare_start
from sfg.basics.kinds import ComplexQuantities, Frequencies, Quantities, Quantity
from sfg.basics.text import Printable, printable
from sfg.basics.units import band, hertz
from sfg.network import bridge, interpolation, mixed_mode, naming, parameters, waves
from sfg.network.arguments import (
    PortNumber,
    Ports,
    checked_delays,
    checked_matrices,
    checked_references,
    port_index,
)
from sfg.network.bridge import SkrfNetwork
from sfg.network.building import State, derive, state_of
from sfg.network.conditions import NO_CONDITIONS, Conditions
from sfg.network.labels import Entry, logical_modes, warn_of_path_within_a_pair
from sfg.network.memory import Memory, has_origin
from sfg.network.multiport import Multiport
from sfg.network.noise import derived as derived_noise
from sfg.network.noise import export as noise_export
from sfg.network.noise.history import noise_kind, origin_of, standing_alone
from sfg.network.noise_parameters import NoiseParameters
from sfg.network.parameters import Kind
from sfg.network.sampling import sampled
from sfg.network.waves import WaveDefinition

if TYPE_CHECKING:
    import skrf

# A phase that moves this far between samples may have moved the other way round.
_DOUBTFUL_STEP = 0.75 * np.pi


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network(Multiport, Printable):
    """S-parameters over frequency: ``s[k, 1, 0]`` is S21 at ``f[k]`` hertz.

    The waves b that leave the ports are S·a, where a are those that enter. With the current I
    flowing into a port of voltage V and reference Z, a = k·(V + Z·I) and b = k·(V − Z′·I)::

        s_def        k                Z′
        "power"      1/(2·√Re Z)      Z*
        "pseudo"     √Re Z/(2·|Z|)    Z
        "traveling"  1/(2·√Z)         Z

    The three agree for a real reference. A network is immutable: its methods count ports from 1
    and return new networks, which keep its noise. It serves wherever a block does.

    Parameters
    ----------
    f : frequencies
        One frequency or a rising sequence of them, in hertz or as text such as "10 GHz".
    s : array of complex
        Shaped (frequencies, ports, ports), or one matrix that holds at every frequency. A one-port
        may be one number, or one for each frequency. An entry may be text such as "0.5∠30".
    z0 : complex, str, or a sequence or array of them
        The references in ohms: one for all, one for each port, or shaped (frequencies, ports).
        Each needs a positive real part; for traveling waves it need only differ from 0.
    s_def : {"power", "pseudo", "traveling"}
        The definition of the waves.
    noise : NoiseParameters, optional
        The noise of a two-port. Without it, a passive part has the thermal noise of its loss.
    name : str
        What messages and plots call it.
    comments : sequence of str
        Lines of text that go with it into a file.
    port_names : sequence of str
        Empty, or one for each port. In a circuit, "filter.out" then serves beside "filter.2".
    variables : mapping of str to float or str, optional
        What it was measured or simulated at, such as ``{"Vds": 3, "part": "A7"}``. The methods
        keep them, and a `NetworkSet` selects by them.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz, shaped (frequencies,). Like the next two, it is read-only.
    s : ndarray
        The complex S-matrices, shaped (frequencies, ports, ports).
    z0 : ndarray
        The complex references in ohms, shaped (frequencies, ports).
    nports : int
        The number of ports.
    noise : NoiseParameters or None
        As given, or as worked out for a solved circuit.
    modes : tuple of str
        In mixed mode, each port's mode: "D1,3" and "C1,3" for the differential and the common mode
        of ports 1 and 3, or "S2" for port 2 left single-ended. Otherwise it is empty.
    path : Path or None
        The file that it was read from. A network that a method made has none.

    Raises
    ------
    SfgError
        If the shapes do not fit, a value is not finite, or the frequencies do not rise.

    Examples
    --------
    >>> import sfg
    >>> isolator = sfg.Network("1 GHz", [[0, 0.1], [0.9j, 0]])
    >>> isolator
    2-port network at 1 GHz, reference 50 Ω
    >>> complex(isolator.s[0, 1, 0])
    0.9j
    """

    f: Reals
    s: Complexes
    z0: Complexes
    s_def: WaveDefinition = "power"
    name: str = ""
    comments: tuple[str, ...] = ()
    port_names: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    path: Path | None = None
    variables: Mapping[str, float | str] = NO_CONDITIONS

    if TYPE_CHECKING:
        # `__setstate__` sets it. As a property here, it is no field of the dataclass.
        @property
        def _memory(self) -> Memory: ...

    def __init__(
        self,
        f: Frequencies,
        s: ComplexQuantities,
        z0: ComplexQuantities = 50,
        *,
        s_def: WaveDefinition = "power",
        noise: NoiseParameters | None = None,
        name: str = "",
        comments: Sequence[str] = (),
        port_names: Sequence[str] = (),
        variables: Mapping[str, float | str] | None = None,
    ) -> None:
        sweep = frequencies(f)
        matrices = checked_matrices("s", s, len(sweep), "s")
        ports = matrices.shape[1]
        if noise is not None and (ports != 2 or not isinstance(noise, NoiseParameters)):
            raise SfgError("noise must be NoiseParameters, and only a two-port can have them")
        if len(port_names) not in (0, ports):
            raise SfgError(f"{len(port_names)} port names were given for {ports} ports")
        lines = comments.splitlines() if isinstance(comments, str) else comments
        state = State(
            f=sweep,
            s=matrices,
            z0=checked_references(z0, matrices.shape[:2], s_def),
            s_def=s_def,
            noise=noise,
            name=name,
            comments=tuple(lines),
            port_names=tuple(port_names),
            variables=Conditions(variables),
        )
        self.__setstate__(state)

    @classmethod
    def from_parameters(
        cls,
        kind: Kind,
        f: Frequencies,
        values: ComplexQuantities,
        z0: ComplexQuantities = 50,
        *,
        s_def: WaveDefinition = "power",
    ) -> Network:
        """A network from its Z, Y, H, G, ABCD or T matrices.

        Parameters
        ----------
        kind : {"s", "z", "y", "h", "g", "abcd", "t"}
            In either case. `parameters` defines each; the last four are for two-ports.
        f : frequencies
            In hertz, or as text.
        values : array of complex
            In ohms and siemens, not normalised, and shaped as ``s`` is for `Network`. An entry may
            be text in the unit of its place, such as "20 mS".
        z0 : complex, str, or a sequence or array of them
            The references of the result in ohms, as for `Network`.
        s_def : {"power", "pseudo", "traveling"}
            The definition of its waves.

        Returns
        -------
        Network

        Raises
        ------
        SfgError
            If there is no S-matrix against these references, as for −50 Ω against 50 Ω.

        Examples
        --------
        A series resistor of 100 Ω between 50 Ω ports:

        >>> import sfg
        >>> series = sfg.Network.from_parameters("abcd", "1 GHz", [[1, "100 Ω"], [0, 1]])
        >>> series.s[0].real.round(9).tolist()
        [[0.5, 0.5], [0.5, 0.5]]
        """
        sweep = frequencies(f)
        lower_kind = str(kind).lower()
        matrices = checked_matrices("values", values, len(sweep), lower_kind)
        references = checked_references(z0, matrices.shape[:2], s_def)
        s = parameters.to_s(lower_kind, matrices, references, s_def, sweep)
        return cls(sweep, s, references, s_def=s_def)

    @classmethod
    def from_skrf(cls, other: SkrfNetwork) -> Network:
        """A copy of a ``skrf.Network``, with its references, wave definition, modes and noise.

        scikit-rf records only whether a port is differential or common-mode. Unless a comment from
        `to_skrf` names the pairs, the first differential port is paired with the first common-mode
        one, as lines 1 and 2, and so on.

        Parameters
        ----------
        other : skrf.Network
            Its name, comments and port names are copied too.

        Returns
        -------
        Network

        Warns
        -----
        SfgWarning
            If its noise or its ``port_modes`` do not fit the rest of it.

        Examples
        --------
        >>> import sfg
        >>> import skrf
        >>> load = skrf.Network(f=[2], f_unit="GHz", s=[0.2], z0=75, name="load")
        >>> sfg.Network.from_skrf(load)
        load: 1-port network at 2 GHz, reference 75 Ω
        """
        return bridge.from_skrf(cls, other)

    def to_skrf(self) -> skrf.Network:
        """A copy as a ``skrf.Network``, with the references, wave definition, modes and noise.

        Returns
        -------
        skrf.Network
            It shares no array with this network.

        Warns
        -----
        SfgWarning
            If noise is left out, since scikit-rf holds only a two-port's noise parameters.

        Examples
        --------
        >>> import sfg
        >>> pad = sfg.blocks.Attenuator(6).at("1 GHz").to_skrf()
        >>> round(float(abs(pad.s[0, 1, 0])), 3)
        0.501
        """
        return bridge.to_skrf(self)

    @property
    def nports(self) -> int:
        """The number of ports."""
        return int(self.s.shape[1])

    @cached_property
    def noise(self) -> NoiseParameters | None:
        """A two-port's noise parameters, if it has noise beyond that of its loss.

        Those of a solved circuit are worked out when first asked for, with its passive parts at
        290 K. They are None if any block's noise is unknown; `sfg.noise` then names the block.

        Examples
        --------
        >>> import sfg
        >>> chain = sfg.cascade(sfg.blocks.Attenuator(3), sfg.blocks.Amplifier(20, 2))
        >>> chain.solve("1 GHz").noise.nf_min_db.round(3).tolist()
        [5.0]
        """
        return noise_export.parameters_of(self)

    def parameters(self, kind: Kind) -> Complexes:
        """The Z, Y, H, G, ABCD or T matrices.

        With each current I flowing into its port, and the waves a and b of `Network`::

            "z"      (V1 … Vn) = Z·(I1 … In)
            "y"      (I1 … In) = Y·(V1 … Vn)
            "h"      (V1, I2)  = H·(I1, V2)
            "g"      (I1, V2)  = G·(V1, I2)
            "abcd"   (V1, I1)  = ABCD·(V2, −I2)
            "t"      (b1, a1)  = T·(a2, b2)

        Parameters
        ----------
        kind : {"s", "z", "y", "h", "g", "abcd", "t"}
            In either case. The last four are for two-ports.

        Returns
        -------
        ndarray
            Shaped like ``s``. The entries are in ohms and siemens, not normalised.

        Raises
        ------
        SfgError
            If the matrix does not exist, as Z does not for a series element.

        Examples
        --------
        >>> import sfg
        >>> shunt = sfg.blocks.Resistor(30, shunt=True).at("1 GHz")
        >>> shunt.parameters("z")[0].real.round(9).tolist()
        [[30.0, 30.0], [30.0, 30.0]]
        """
        return parameters.from_s(str(kind).lower(), self.s, self.z0, self.s_def, self.f)

    def renormalize(
        self, z0: ComplexQuantities | None = None, s_def: WaveDefinition | None = None
    ) -> Network:
        """The same part against other references, or under another wave definition.

        The ports' voltages and currents stay, and the waves are formed anew from them. No Z or Y
        matrix is needed, so this works on a through or a series element.

        Parameters
        ----------
        z0 : complex, str, or a sequence or array of them, optional
            The new references in ohms, as for `Network`. By default they stay.
        s_def : {"power", "pseudo", "traveling"}, optional
            The new definition. By default it stays.

        Returns
        -------
        Network

        Raises
        ------
        SfgError
            If an active part oscillates into the new references, and so has no S-matrix.

        Examples
        --------
        A 50 Ω load reflects (50 − 75)/(50 + 75) against 75 Ω:

        >>> import sfg
        >>> sfg.Network("1 GHz", 0).renormalize("75 Ω").s[0].real.round(9).tolist()
        [[-0.2]]
        """
        s_def = s_def or self.s_def
        references = checked_references(self.z0 if z0 is None else z0, self.z0.shape, s_def)
        has_other_waves = s_def != self.s_def and not waves.are_resistive(references)
        if not has_other_waves and np.array_equal(references, self.z0):
            return derive(self, s_def=s_def)
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(v, i, references, s_def, self.f)
        result = derive(self, s=s, z0=references, s_def=s_def)
        if not has_origin(self):
            return result  # noise parameters do not depend on the references
        return derived_noise.after_transforming(self, result, lambda f, z0, v, i: (v, i))

    def at(self, f: Frequencies) -> Network:
        """The network at other frequencies, interpolated; never beyond its data.

        Each entry follows a polynomial through six nearby samples, in a frame that turns with its
        delay. Passive data stays passive, and the samples themselves come back exactly. On a
        uniform sweep the phase must move less than 180° a step; a faster turn may leave no sign.

        Parameters
        ----------
        f : frequencies
            In hertz, or as text.

        Returns
        -------
        Network

        Raises
        ------
        SfgError
            If a frequency lies outside the data.

        Warns
        -----
        SfgWarning
            If the estimated error is above 0.05, or above 5 % of an entry that is larger than 1.

        Examples
        --------
        Halfway from 0° to −90°, a line still passes all the power:

        >>> import sfg
        >>> line = sfg.Network(["1 GHz", "2 GHz"], [[[0, 1], [1, 0]], [[0, -1j], [-1j, 0]]])
        >>> complex(line.at("1.5 GHz").s[0, 1, 0].round(3))
        (0.707-0.707j)
        """
        return derived_noise.after_sampling(self, sampled(self, frequencies(f)))

    def crop(self, start: Quantity, stop: Quantity) -> Network:
        """The samples from ``start`` to ``stop``, both included.

        Parameters
        ----------
        start, stop : float or str
            In hertz, or as text. A sample that a file's rounding put just outside them is kept.

        Returns
        -------
        Network

        Raises
        ------
        SfgError
            If no sample lies there.

        Examples
        --------
        >>> import sfg
        >>> sfg.Network([1e9, 2e9, 3e9, 4e9], 0.1).crop("1.5 GHz", "3 GHz")
        1-port network, 2 GHz to 3 GHz, 2 points, reference 50 Ω
        """
        low, high = frequencies(start)[0], frequencies(stop)[0]
        warn_of_bare_start(start, stop)
        kept = interpolation.within(self.f, low, high)
        if not kept.any():
            raise SfgError(
                f"no sample lies from {hertz(low)} to {hertz(high)}; the data covers {band(self.f)}"
            )
        result = derive(self, f=self.f[kept], s=self.s[kept], z0=self.z0[kept])
        return derived_noise.after_sampling(self, result)

    def select(self, *ports: PortNumber) -> Network:
        """These ports, in this order. Each port left out is ended so that it sends no wave in.

        So the result is those rows and columns of S. The loads add their thermal noise, and each
        port keeps its reference, its name and its mode.

        Parameters
        ----------
        *ports : int
            Counted from 1, and none of them twice.

        Returns
        -------
        Network

        Examples
        --------
        >>> import sfg
        >>> amplifier = sfg.Network("1 GHz", [[0.1, 0], [5, 0.2]], port_names=["in", "out"])
        >>> turned = amplifier.select(2, 1)
        >>> turned.s[0].real.tolist(), turned.port_names
        ([[0.2, 5.0], [0.0, 0.1]], ('out', 'in'))
        """
        order = [port_index(port, self.nports) for port in ports]
        if not order or len(set(order)) < len(order):
            raise SfgError(f"select needs one or more ports, none of them twice; got {ports}")
        result = derive(
            self,
            s=self.s[:, np.array(order)[:, None], order],
            z0=self.z0[:, order],
            port_names=naming.in_order(self.port_names, order),
            modes=naming.in_order(self.modes, order),
        )
        return derived_noise.after_selecting(self, result, order)

    def mixed_mode(self, *pairs: Sequence[PortNumber]) -> Network:
        """Turn each (plus, minus) pair of ports into a differential and a common-mode port.

        With V₊, I₊ and V₋, I₋ on the pair's two lines::

            differential   V = V₊ − V₋         I = (I₊ − I₋)/2
            common         V = (V₊ + V₋)/2     I = I₊ + I₋

        Their references are the pair's in series and in parallel: 100 Ω and 25 Ω for 50 Ω lines.
        The differential mode takes the pair's lower port number and the common mode the higher,
        so ``mixed_mode((1, 3), (2, 4))`` has Sdd21 at ``s[:, 1, 0]``.

        Parameters
        ----------
        *pairs : tuple of two int
            The ports of the plus and the minus line, counted from 1. Other ports stay as they are.
            In "Sdd21", port 1 is the pair that has the lowest port.

        Returns
        -------
        Network
            Its ``modes`` say what each port is. If a pair's ports were named "p" and "n", its modes
            are named "d(p,n)" and "c(p,n)".

        Raises
        ------
        SfgError
            If the network is in mixed mode already, or a port is in two pairs.

        Warns
        -----
        SfgWarning
            If the pairs are not given in the order of their lowest ports, or each of them looks
            like the two ends of one line.

        Examples
        --------
        A resistor of 100 Ω across a pair matches its differential mode, and is open to the other:

        >>> import sfg
        >>> pair = sfg.blocks.Resistor(100).at("1 GHz").mixed_mode((1, 2))
        >>> pair.modes, abs(pair.s[0]).round(9).tolist()
        (('D1,2', 'C1,2'), [[0.0, 0.0], [0.0, 1.0]])
        """
        from sfg.network.pair_checks import warn_of_numbering, warn_of_paired_ends

        if self.modes:
            raise SfgError("the network is in mixed mode already; call single_ended() first")
        modes = mixed_mode.of_pairs(pairs, self.nports)
        warn_of_numbering(pairs)
        warn_of_paired_ends(self, pairs)
        z0 = mixed_mode.modal_references(modes, self.z0)
        voltage, current = mixed_mode.transforms(modes)
        names = naming.of_modes(self.port_names, modes)
        return self._recombined(voltage, current, z0, modes, names)

    def single_ended(self) -> Network:
        """The inverse of `mixed_mode`.

        Both lines of a pair get half the differential reference. Port names of the form "d(p,n)"
        and "c(p,n)" turn back into "p" and "n"; any other name of a mode is dropped.

        Returns
        -------
        Network
            The network itself, if it is not in mixed mode.

        Raises
        ------
        SfgError
            If some modes are missing, as after `select`.

        Examples
        --------
        >>> import sfg
        >>> pair = sfg.blocks.Resistor(100).at("1 GHz").mixed_mode((1, 2))
        >>> pair.single_ended().s[0].real.round(9).tolist()
        [[0.5, 0.5], [0.5, 0.5]]
        """
        if not self.modes:
            return self
        mixed_mode.places(self.modes)  # an error unless every mode is there
        voltage, current = mixed_mode.transforms(self.modes)
        z0 = mixed_mode.single_ended_references(self.modes, self.z0)
        names = naming.of_single_ended(self.port_names, self.modes)
        return self._recombined(current.T, voltage.T, z0, (), names)

    def group_delay(self, *, from_port: PortNumber = 1, to_port: PortNumber = 2) -> Reals:
        """The group delay −dφ/dω, where φ is the phase of an entry of S and ω = 2πf.

        The slope is taken between neighbouring samples, so the phase must move less than 180°
        from one to the next.

        Parameters
        ----------
        from_port, to_port : int
            Counted from 1. The defaults give the delay of S21.

        Returns
        -------
        ndarray
            In seconds, at each frequency.

        Raises
        ------
        SfgError
            If there is only one frequency, or the entry is 0 at one of them.

        Warns
        -----
        SfgWarning
            If the phase jumps by more than 135° between samples, or ports 1 and 2 are the two modes
            of one pair.

        Examples
        --------
        A quarter of a period at 1 GHz is 250 ps:

        >>> import sfg
        >>> line = sfg.blocks.Line(50, 90, "1 GHz").at(["1 GHz", "1.1 GHz"])
        >>> (line.group_delay() * 1e12).round(6).tolist()
        [250.0, 250.0]
        """
        row, column = port_index(to_port, self.nports), port_index(from_port, self.nports)
        warn_of_path_within_a_pair(row, column, self.modes)
        entry = self.s[:, row, column]
        name = Entry(row, column, self.modes).name
        if len(entry) < 2:
            raise SfgError("group delay needs at least two frequencies")
        if not entry.all():
            raise SfgError(f"{name} is 0 at {hertz(self.f[entry == 0][0])}, so it has no phase")
        phase = np.unwrap(np.angle(entry))
        steps = abs(np.diff(phase))
        if steps.max() > _DOUBTFUL_STEP:
            warn(
                f"the phase of {name} jumps {np.degrees(steps.max()):.0f}° after "
                f"{hertz(self.f[steps.argmax()])}; the group delay there needs a finer sweep"
            )
        return np.asarray(-np.gradient(phase, 2 * np.pi * self.f))

    def shift_planes(self, delay: Quantities) -> Network:
        """Move the reference planes toward the part, by a one-way delay at each port.

        This removes ideal lines of the ports' own impedance. In traveling waves, Sij is multiplied
        by exp(jω·(τi + τj)), where τ is a port's delay and ω = 2πf. For a line with loss or
        mismatch, use `deembed`.

        Parameters
        ----------
        delay : float, str, or a sequence of them
            In seconds: one for all ports, or one for each. A negative delay adds a line.

        Returns
        -------
        Network

        Examples
        --------
        A short behind a quarter-wave line looks open, until the line is removed:

        >>> import sfg
        >>> sfg.Network("1 GHz", 1).shift_planes("250 ps").s[0].real.round(9).tolist()
        [[-1.0]]
        """
        delays = checked_delays(delay, self.nports)
        turn = np.exp(2j * np.pi * self.f[:, None] * delays)
        on_lines = self.renormalize(s_def="traveling")
        s = on_lines.s * turn[:, :, None] * turn[:, None, :]
        shifted = derive(on_lines, s=s, noise=None).renormalize(s_def=self.s_def)

        def along_lines(f: Reals, z0: Array, v: Array, i: Array) -> tuple[Array, Array]:
            angle = (2 * np.pi * f[:, None] * delays)[:, :, None]
            cos, j_sin = np.cos(angle), 1j * np.sin(angle)
            z = z0[:, :, None]
            return v * cos - z * i * j_sin, i * cos - v / z * j_sin

        return derived_noise.after_transforming(self, shifted, along_lines)

    def deembed(
        self,
        left: Network | SkrfNetwork | None = None,
        right: Network | SkrfNetwork | None = None,
        *,
        inputs: Ports | None = None,
        outputs: Ports | None = None,
    ) -> Network:
        """The part X, given that this network is the `cascade` of ``left``, X and ``right``.

        The network and the fixtures are 2N-ports, or it is an N-port with only a left fixture.
        The fixtures are interpolated to its frequencies, and their noise is subtracted from its
        noise. A passive fixture is taken to have been at 290 K.

        Parameters
        ----------
        left : Network or skrf.Network, optional
            The fixture before X, with its outputs toward X. For a block, give ``block.at(f)``.
        right : Network or skrf.Network, optional
            The fixture after X, with its inputs toward X.
        inputs, outputs : sequence of int or str, optional
            The ports by number, name or mode, such as "d1": ``inputs[k]`` runs to ``outputs[k]`` in
            this network and in each fixture. Two-ports need neither. An N-port's k-th port is on
            the k-th line.

        Returns
        -------
        Network
            Numbered as this one. A port that had a fixture takes the reference of that fixture's
            inner port. It loses its name, which was that of the outer port.

        Raises
        ------
        SfgError
            If a fixture has more than two ports and no order is given, if it blocks any wave, or
            if its data does not cover the frequencies.

        Warns
        -----
        SfgWarning
            If the order does not look like the through paths, or ports of unlike modes meet. If a
            fixture passes so little that errors of measurement swamp the result. If the noise
            cannot be kept, or no fixture is given.

        Examples
        --------
        >>> import sfg
        >>> measured = sfg.blocks.Attenuator(10).at("1 GHz")
        >>> cable = sfg.blocks.Attenuator(1).at("1 GHz")
        >>> sfg.db20(measured.deembed(cable, cable).s[:, 1, 0]).round(9).tolist()
        [-8.0]

        A pair of lines from ports 1 and 4 to ports 2 and 3, less 30° at each end:

        >>> pair = sfg.blocks.CoupledLine(60, 40, degrees=90, f0="1 GHz").at("1 GHz")
        >>> launch = sfg.blocks.CoupledLine(60, 40, degrees=30, f0="1 GHz").at("1 GHz")
        >>> middle = pair.deembed(launch, launch, inputs=(1, 4), outputs=(2, 3))
        >>> bool(abs(middle.s - launch.s).max() < 1e-12)
        True
        """
        from sfg.network.deembedding import deembedded

        return deembedded(self, left, right, inputs, outputs)

    def __str__(self) -> str:
        name = f"{printable(self.name)}: " if self.name else ""
        heading = f"{name}{self.nports}-port network"
        if len(self.f) == 1:
            facts = [f"{heading} at {band(self.f)}"]
        else:
            facts = [heading, band(self.f), f"{len(self.f)} points"]
        if self.modes:
            facts.append(f"modes {' '.join(map(str, logical_modes(self.modes)))}")
        facts.append(f"reference {reference_text(self)}")
        if self.z0.imag.any():
            facts.append(f"{self.s_def} waves")
        # The first test spares a large passive circuit the second.
        if origin_of(self).has_own_noise and noise_kind(self) == "own":
            facts.append("noise data")
        return ", ".join(facts)

    def __getstate__(self) -> State:
        # A circuit may hold what cannot be pickled, so its noise goes as numbers.
        return state_of(standing_alone(self))

    def __setstate__(self, state: State) -> None:
        # Every solve ends here, so the fields are set all at once.
        own = vars(self)
        own.update(state)
        own["_memory"] = Memory(own.pop("origin", None), own.pop("held_bytes", 0))
        for array in (self.f, self.s, self.z0):
            array.setflags(write=False)

    def _recombined(
        self,
        voltage: Array,
        current: Array,
        z0: Array,
        modes: tuple[str, ...],
        port_names: tuple[str, ...],
    ) -> Network:
        """The network whose ports have these combinations of the voltages and the currents."""
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(voltage @ v, current @ i, z0, self.s_def, self.f)
        result = derive(self, s=s, z0=z0, modes=modes, port_names=port_names)
        return derived_noise.after_transforming(
            self, result, lambda f, z0, v, i: (voltage @ v, current @ i)
        )


def reference_text(network: Network) -> str:
    """The references in words: one value if all ports share it, and otherwise each."""
    if (network.z0 != network.z0[0]).any():
        return "varies with frequency"
    words = [waves.ohms_text(z) for z in network.z0[0].tolist()]
    if len(set(words)) == 1:
        return f"{words[0]} Ω"
    return f"{', '.join(words)} Ω"
