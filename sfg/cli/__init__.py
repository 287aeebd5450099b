"""The ``sfg`` command."""

from sfg.cli.app import main

__all__ = ["main"]
