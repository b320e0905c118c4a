"""The Python versions and the packages that an installation asks for."""

import os
import shutil
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from support import ROOT, shell

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PINS = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if line[0] != "#"]

# It poses as another Python for the Makefile's checks, and ends the rule at the next step.
PRETENDER = """
import platform, sys
if sys.argv[1] != "-c":
    sys.exit("accepted")
sys.version_info = 3, {minor}, 0
platform.system, platform.machine = lambda: {system!r}, lambda: "x86_64"
exec(sys.argv[2])
"""


def setup_says(folder, minor, system):
    (folder / "python.py").write_text(PRETENDER.format(minor=minor, system=system))
    settings = f"PYTHON={sys.executable} {folder}/python.py", f"VENV={folder}/venv"
    result = shell("make", "setup", *settings, cwd=ROOT, env=os.environ | {"MAKEFLAGS": ""})
    return result.stdout + result.stderr


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize(
    ("minor", "system", "words"),
    [
        (10, "Linux", "needs Python 3.11 to 3.14"),
        (11, "Linux", "accepted"),
        (14, "Linux", "accepted"),
        (15, "Linux", "needs Python 3.11 to 3.14"),
        (13, "Darwin", "accepted"),
        (14, "Darwin", "on an Intel Mac"),
    ],
)
def test_make_refuses_a_python_at_once_as_pip_would(minor, system, words, tmp_path):
    assert words in setup_says(tmp_path, minor, system)
    assert (f"3.{minor}" in SpecifierSet(PROJECT["requires-python"])) == ("3.14" not in words)


@pytest.mark.parametrize(
    ("system", "machine", "old_numba"),
    [("darwin", "x86_64", True), ("darwin", "arm64", False), ("linux", "x86_64", False)],
)
def test_only_an_intel_mac_gets_the_older_numba(system, machine, old_numba):
    def allowed(name):
        place = {"sys_platform": system, "platform_machine": machine}
        named = (r for r in map(Requirement, PROJECT["dependencies"] + PINS) if r.name == name)
        kept = (r for r in named if not r.marker or r.marker.evaluate(place))
        return SpecifierSet(",".join(str(r.specifier) for r in kept))

    for name, version in {"numba": "0.62.1", "llvmlite": "0.45.1", "numpy": "2.3.5"}.items():
        assert (version in allowed(name)) == old_numba
    assert "0.63.0" not in allowed("numba")
