"""The report: one HTML page that needs no other file."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from importlib import resources

import jinja2
import numpy as np

from sfg.analysis.design.goals.limits import Limits
from sfg.analysis.design.goals.sentences import limits_for, own_limits
from sfg.analysis.inputs import one_number
from sfg.basics.errors import SfgError, SfgWarning, warn
from sfg.basics.kinds import ComplexQuantity, Frequencies, Quantity
from sfg.basics.quantities import Range
from sfg.basics.spelling import unicode_text
from sfg.basics.storage import PathLike, as_path, write_atomically
from sfg.basics.text import printable
from sfg.circuit.adapt import as_circuit, as_network
from sfg.circuit.circuit import BlockLike, as_part
from sfg.circuit.levels import Names, opening
from sfg.circuit.termination import impedance_at_each
from sfg.network import Network
from sfg.network.building import derive
from sfg.view.figures import suffix_of
from sfg.view.sections import Report


def write_report(
    block: BlockLike,
    path: PathLike,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantity | None = None,
    z_load: ComplexQuantity | None = None,
    figures_db: Mapping[str, Quantity] | None = None,
    explain_at: Quantity | None = None,
    depth: int | None = 0,
    open: Names = None,
    limits: Limits | None = None,
) -> None:
    """Write one HTML page about a block or a circuit. It needs no other file, and no network.

    It has the diagram, each limit on its plot, plots of the S-parameters, a sweep's response in
    time with its echoes, the checks, the gains of a two-port, stability, noise from port 1 to port
    2 at 290 K, the line-up of a chain with gain, the explanations of S21 and S11 with Mason's
    working, the ripple, and the cross-check against scikit-rf. A section that has no answer says
    why.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        What the report is about.
    path : str or path
        It must end in .html or .htm. The file is written whole or not at all.
    f : frequencies, optional
        In hertz or as text; by default the block's own.
    z_source, z_load : complex or str, optional
        For a two-port only: one impedance each, in ohms or as text such as "4.7k" or "open". By
        default they are matched. Both count in the gains and the working, and the source in the
        noise too.
    figures_db : mapping of str to float or str, optional
        The noise figure in dB of each active block that has no noise data, as for `sfg.noise`.
    explain_at : float or str, optional
        The frequency of the explanations and the line-up; by default the middle of the sweep.
    depth : int or None
        How many levels of parts the explanations open, or None for all.
    open : str or sequence of str, optional
        Parts for them to open by one level, such as "split".
    limits : str, function, or a sequence of them, optional
        As for `sfg.tune`; by default the circuit's own. They are judged with every port in its
        reference, and with the blocks' own noise.

    Raises
    ------
    SfgError
        If the block cannot be solved, the file cannot be written, or a source or a load is given
        for what is no two-port.

    Warns
    -----
    SfgWarning
        Once for each warning of the analyses, and if an argument has no effect. The page lists
        these too.

    Examples
    --------
    >>> import sfg
    >>> import pathlib, re, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "load.html")
    ...     sfg.view.write_report(sfg.blocks.Load(z="75 ohm"), file, "1 GHz")
    ...     page = file.read_text("utf-8")
    >>> re.findall("<h2.*>(.*)</h2>", page)
    ['Circuit', 'S-parameters', 'Checks', 'Stability', 'Working', 'Cross-check']
    >>> "<td>matched</td><td>no</td><td>0.2</td>" in page  # Γ = (75 − 50)/(75 + 50)
    True
    """
    file = as_path(path)
    suffix_of(file, (".html", ".htm"))
    source, load = _one_impedance("z_source", z_source), _one_impedance("z_load", z_load)
    with warnings.catch_warnings(record=True) as caught, unicode_text():
        warnings.simplefilter("always", SfgWarning)
        part = as_part(block)
        network = as_network(part, f)
        if network.nports != 2 and (source is not None or load is not None):
            raise SfgError(
                f"a source and a load are for a two-port, and this has {network.nports} ports"
            )
        if figures_db and network.nports == 1:
            warn("figures_db has no effect, as a one-port has no noise figure; leave it out")
        unnamed = derive(network, name="")  # the name heads the page, and not every plot
        at = _frequency_to_explain(part, network, explain_at)
        opening(as_circuit(part).netlist, depth, open)  # a mistake is an error, and no section
        goals = own_limits(part, "the report") if limits is None else limits_for(part, limits)
        report = Report(part, f, unnamed, source, load, figures_db, at, depth, open, goals)
        sections = report.sections()
        summary = str(unnamed)
    remarks = list(dict.fromkeys(str(remark.message) for remark in caught))
    page = _template().render(
        title=printable(network.name) if network.name else "Circuit",
        summary=summary,
        remarks=[printable(remark) for remark in remarks],
        sections=sections,
    )
    write_atomically(file, page)
    for remark in remarks:
        warn(remark)


def _frequency_to_explain(part: BlockLike, network: Network, given: Quantity | None) -> float:
    if given is None:
        return float(network.f[len(network.f) // 2])
    f = one_number("explain_at", given, Range("Hz", 0))
    try:
        as_network(part, f)
    except SfgError as error:
        raise type(error)(f"explain_at: {error}") from None
    return f


def _one_impedance(name: str, given: ComplexQuantity | None) -> complex | None:
    """Text is read here, as the page prints its value. The analyses judge a number."""
    if given is None or isinstance(given, int | float | complex):
        return given
    if np.size(np.array(given, dtype=object)) != 1:
        raise SfgError(f"{name} must be one impedance in a report; sfg.view.plot takes a sweep")
    z = complex(impedance_at_each(name, given, points=1).item())
    return z if z.imag else z.real


def _template() -> jinja2.Template:
    text = resources.files("sfg.view").joinpath("report.html").read_text(encoding="utf-8")
    template: jinja2.Template = jinja2.Template(
        text, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    return template
