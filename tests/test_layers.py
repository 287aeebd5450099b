"""What may import what."""

import re
import subprocess
import sys
from pathlib import Path

from tests.helpers import ROOT, python


def test_imports_run_down_the_layers():
    done = subprocess.run(
        [Path(sys.executable).with_name("lint-imports"), "--no-cache"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert re.search("2 kept, 0 broken", done.stdout), done.stdout


def test_solving_a_small_circuit_loads_only_numpy():
    code = """
    import sys, sfg
    sfg.transducer_gain(sfg.cascade(sfg.blocks.Capacitor(1e-12), sfg.blocks.Isolator()), 1e9)
    print({"llvmlite", "scipy", "skrf", "sympy", "matplotlib", "typer", "rich"} & set(sys.modules))
    """
    assert python(code) == "set()"


def test_a_command_on_a_file_loads_no_models():
    code = """
    import sys
    from sfg.cli import main
    main(["gain", "touchstone_samples/fpd6836p70.s2p", "--at", "10GHz"])
    print({"sfg.blocks", "sfg.antennas", "numpy.ma"} & set(sys.modules))
    """
    assert python(code).endswith("set()")
