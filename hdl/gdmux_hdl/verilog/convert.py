"""From Amaranth to Verilog that is lint-clean, free of X, and the same bytes on every machine."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from amaranth.back import rtlil
from amaranth.lib import wiring

from gdmux import InputError

from ..flow import synchronisers
from ..flow.probes import ATTRIBUTE
from . import yosys
from .names import require_identifier
from .tidying import tidy

# Without one, a bench cannot wait for nanoseconds, and linters object beside a top that has one.
TIMESCALE = "`timescale 1ns / 1ps\n"

# Full `proc` leaves no `always @*`, which Icarus in -g2012 never starts if its inputs stand still.
_SCRIPT = "proc -norom -noopt\nmemory_collect\nwrite_verilog -noattr"

_ARITHMETIC = re.compile(r"^ *cell \$(add|sub|eq|ne|lt|le|gt|ge) .*?^ *end$", re.M | re.S)
_PROBE = re.compile(
    rf"attribute \\{ATTRIBUTE}(\w+) .*(?=\n(?: *attribute .*\n)* *wire .*\\(\1(?:\$\d+)?)$)", re.M
)


@dataclass(frozen=True)
class Design:
    """Verilog text, its top module, and that module's ports with their widths."""

    name: str
    text: str
    inputs: dict[str, int]
    outputs: dict[str, int]


def _widen(match: re.Match[str]) -> str:
    """Amaranth trims operands and lets Verilog extend them; linters want it spelled out."""
    cell = match[0]
    values = dict(re.findall(r"(?:parameter|connect) \\(\w+) (.*)", cell))
    width = max(int(values[f"{port}_WIDTH"]) for port in "ABY")
    for port in "AB":
        operand = values[port].strip("{ }")
        fill = "1'0"
        if values[f"{port}_SIGNED"] != "0" and (top := re.match(r"\d+'(.)|(\S+) \[(\d+)", operand)):
            fill = f"1'{top[1]}" if top[1] else f"{top[2]} [{top[3]}]"
        padding = f"{fill} " * (width - int(values[f"{port}_WIDTH"]))
        cell = cell.replace(f"\\{port} {values[port]}\n", f"\\{port} {{ {padding}{operand} }}\n")
        cell = re.sub(rf"({port}_WIDTH) \d+", rf"\1 {width}", cell)
    return cell


def _probes(netlist: str) -> dict[str, list[str]]:
    """For each module, the wires that `probe` made."""
    _, *parts = re.split(r"(?m)^module \\(\S+)$", netlist)
    modules = zip(parts[::2], parts[1::2], strict=True)
    return {name: [wire for _, wire in _PROBE.findall(body)] for name, body in modules}


class _Platform:
    """Collects the modules of preserved LUTs. Their names start with the top's, so that several
    exports can share a design. It also marks every synchroniser."""

    get_ff_sync = staticmethod(synchronisers.marked)

    def __init__(self, top: str) -> None:
        self.module_prefix = f"{top}__"
        self.files: dict[str, str] = {}

    def add_file(self, filename: str, content: str) -> None:
        self.files[filename] = content


def convert(
    component: wiring.Component, name: str, comments: Mapping[str, str] | None = None
) -> Design:
    """`component`, whose ports are plain signals, as module `name`. `comments` are for those."""
    require_identifier(name)
    members = component.signature.members
    if name in members:
        raise InputError(f"{name!r} is one of the module's ports; choose another name")
    platform = _Platform(name)
    netlist = _ARITHMETIC.sub(_widen, rtlil.convert(component, name, platform, emit_src=False))
    text = yosys.run(f"read_rtlil <<rtlil\n{netlist}\nrtlil\n{_SCRIPT}\n")
    inputs, outputs = (
        {port: len(getattr(component, port)) for port in members if members[port].flow == flow}
        for flow in (wiring.In, wiring.Out)
    )
    modules = tidy(text, name, comments or {}, _probes(netlist))
    modules += [text for _, text in sorted(platform.files.items())]
    return Design(name, "\n".join([TIMESCALE, *modules]), inputs, outputs)
