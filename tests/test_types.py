"""What mypy makes of a user's code: good calls pass, and slips are caught."""

import re
import subprocess
import sys

import pytest

from tests.helpers import ROOT
from tools import constructor_stubs

PAGE = "tests/data/typed_user_code.py"


def test_mypy_finds_the_slips_and_nothing_else():
    lines = (ROOT / PAGE).read_text("utf-8").splitlines()
    marks = [re.search(r"# error: ([\w-]+)$", line) for line in lines]
    expected = {(number, mark[1]) for number, mark in enumerate(marks, start=1) if mark}
    command = [sys.executable, "-m", "mypy", "--strict", PAGE]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8").stdout
    errors = re.findall(r"^.*?:(\d+): error: .*\[([\w-]+)\]$", report, re.M)
    assert {(int(number), code) for number, code in errors} == expected, report


@pytest.mark.parametrize("package", constructor_stubs.PACKAGES, ids=lambda x: x.__name__)
def test_the_constructors_stubs_are_current(package):
    written = constructor_stubs.path(package).read_text("utf-8")
    assert written == constructor_stubs.stub(package), "run `make stubs`"
