"""What holds for every command, so that a new one cannot leave it out."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

from typer.core import TyperCommand

from sfg.basics.errors import warn
from sfg.basics.storage import protected_inputs, will_write


class Command(TyperCommand):
    """A command that cannot overwrite a file that it reads, and that warns of a repeated option.

    If its parameter ``output`` names such a file, it stops on reading it, before any work.
    """

    # typer keeps the class of ``ctx`` private, so it has no name here.
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(args=list(args))
        for option, times in Counter(given).items():
            takes_one_value = not (option.multiple or getattr(option, "is_flag", False))
            is_switch = bool(option.secondary_opts)  # such as --values and --no-values
            if times > 1 and (takes_one_value or is_switch):
                warn(f"{option.opts[0]} is given {times} times, and only the last has an effect")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> object:
        with protected_inputs():
            output = ctx.params.get("output")
            if output:
                will_write(Path(output))
            return super().invoke(ctx)
