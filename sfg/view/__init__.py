"""Plots, drawings of graphs and wiring, and the HTML report."""

from sfg.view.diagram import block_diagram
from sfg.view.drawing import Drawing
from sfg.view.graphs import flow_graph
from sfg.view.lineup import plot_lineup
from sfg.view.patterns import plot_pattern
from sfg.view.plots import plot, plot_noise, plot_yield
from sfg.view.report import write_report
from sfg.view.smith import plot_smith
from sfg.view.spread import plot_spread
from sfg.view.time import plot_time

__all__ = [
    "Drawing",
    "block_diagram",
    "flow_graph",
    "plot",
    "plot_lineup",
    "plot_noise",
    "plot_pattern",
    "plot_smith",
    "plot_spread",
    "plot_time",
    "plot_yield",
    "write_report",
]
