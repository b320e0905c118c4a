"""What several test modules share."""

import shutil
import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

import galois
import pytest

from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.verilog.export import export

ROOT = Path(__file__).parent.parent
EXAMPLE_1 = "0 1 1 0 1 0 0 0 1 0 1 1 0 0 1"
TRANSFORMS = ("ffft", "ifft", "select", "frobenius", "mux", "demux")

needs_icarus = pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus is not installed")
slow = pytest.mark.slow


def slowly(*cases):
    """Cases of several parameters each, for the slow suite."""
    return [pytest.param(*case, marks=slow) for case in cases]


def quick_if(wanted, cases):
    """The cases, of which those that `wanted` does not take are slow."""
    return [pytest.param(*case, marks=() if wanted(*case) else slow) for case in cases]


@cache
def exported(core, interface="axis", name=None, **values):
    return export(CORES[core], CORES[core].options(values), interface, name)


def edited(core, old, new, count=1):
    """The core with a fault typed into its Verilog."""
    assert old in core.design.text
    return replace(
        core, design=replace(core.design, text=core.design.text.replace(old, new, count))
    )


def reference_field(field):
    """The same field in galois, without the seconds that compiling it would take."""
    poly = {"irreducible_poly": field.poly} if field.m > 1 else {}
    return galois.GF(field.order, compile="python-calculate", **poly)


def shell(*command, cwd=None, **options):
    return subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, text=True, **options
    )


def icarus(folder, *sources, generation="2005"):
    built = shell("iverilog", f"-g{generation}", "-o", "bench.vvp", *sources, cwd=folder)
    assert built.returncode == 0, built.stderr
    return shell("vvp", "-n", "bench.vvp", cwd=folder)
