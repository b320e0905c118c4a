"""The ports of a user's top module, as a simulator's own compiler finds them."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from gdmux import InputError
from gdmux.tools import require_tool, run_limited

from ..simulators import builds
from .sources import COMPILE_SECONDS, DESIGN, Sources

# As tgt-vvp/vvp_scope.c writes them. A root's scope names no parent after its place.
_ROOT = re.compile(r'\.scope module, "[^"]*" "[^"]*" \d+ \d+;\n(.*?)(?=^S_|\Z)', re.M | re.S)
_PORT_INFO = re.compile(r'\.port_info \d+ /(\w+) (\d+) "(.*)"')


class DutPort(NamedTuple):
    name: str
    is_input: bool
    width: int
    """In all."""
    array: tuple[int, int] | None = None
    """The bounds of an unpacked array."""


def _pin(name: str, direction: str, width: int, array: tuple[int, int] | None = None) -> DutPort:
    if direction not in ("INPUT", "OUTPUT"):
        raise InputError(f"the design's port {name} must be an input or an output")
    return DutPort(name, direction == "INPUT", width, array)


def _from_icarus(sources: Sources, top: str, folder: Path) -> list[DutPort]:
    compiler = require_tool("iverilog", "to simulate with Icarus", "iverilog")
    result = run_limited([compiler, "-g2012", f"-s{top}", "-oout", DESIGN], folder, COMPILE_SECONDS)
    if result.returncode:
        raise sources.refusal("Icarus", result.stdout + result.stderr)
    root = _ROOT.findall((folder / "out").read_text("utf-8", "replace"))[0]
    pins = [_pin(name, way, int(width)) for way, width, name in _PORT_INFO.findall(root)]
    # Its output does not say in which direction an array was declared.
    if arrays := [pin.name for pin in pins if f'.array "{pin.name}"' in root]:
        raise InputError(
            f"the port {arrays[0]} is an unpacked array, which needs Verilator and g++"
        )
    return pins


def _bounds(text: str) -> tuple[int, int]:
    left, right = map(int, text.strip("[]").split(":"))
    return left, right


def _from_verilator(sources: Sources, top: str, folder: Path) -> list[DutPort]:
    # Of two modules with one name, it would take the first and only warn.
    options = "--json-only", "-Werror-MODDUP", "--top-module", top
    command = [*builds.verilator_command(), *options, DESIGN]
    root = str(builds.verilator_root())
    result = run_limited(command, folder, COMPILE_SECONDS, VERILATOR_ROOT=root)
    if result.returncode:
        errors = [line for line in result.stderr.splitlines() if not line.startswith("%Warning")]
        raise sources.refusal("Verilator", "\n".join(e for e in errors if not e.startswith(" ")))
    tree = json.loads((folder / "cc/Vtop.tree.json").read_text("utf-8", "replace"))
    types = {node["addr"]: node for node in tree["miscsp"][0]["typesp"]}

    def resolved(node: Any) -> Any:
        node = types[node.get("refDTypep") or node["dtypep"]]
        return resolved(node) if node["type"] in ("REFDTYPE", "ENUMDTYPE") else node

    def width(node: Any) -> int:
        if members := node.get("membersp"):
            sizes = [width(resolved(member)) for member in members]
            return max(sizes) if node["type"] == "UNIONDTYPE" else sum(sizes)
        left, right = _bounds(node.get("declRange") or node.get("range") or "0:0")
        return (abs(left - right) + 1) * (width(resolved(node)) if "declRange" in node else 1)

    pins = []
    for port in tree["modulesp"][0]["stmtsp"]:
        if port.get("isPrimaryIO"):
            kind = resolved(port)
            array = _bounds(kind["declRange"]) if kind["type"] == "UNPACKARRAYDTYPE" else None
            pins.append(_pin(port["name"], port["direction"], width(kind), array))
    return pins


def pins_of(sources: Sources, top: str, simulator: str) -> list[DutPort]:
    """In the order of their declaration. A design that does not compile is refused."""
    with TemporaryDirectory(prefix="gdmux-") as scratch:
        sources.write(Path(scratch))
        reader = _from_icarus if simulator == "icarus" else _from_verilator
        return reader(sources, top, Path(scratch))
