# amaranth: UnusedElaboratable=no
"""An Amaranth design as Verilog. A user's file is run in a process of its own, by this module."""

import json
import os
import runpy
import sys
import traceback
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from amaranth.back import rtlil
from amaranth.hdl import Elaboratable, Module, Signal, Value
from amaranth.lib import data, wiring

from gdmux import InputError
from gdmux.files import require_file
from gdmux.tools import run_limited, tail
from gdmux_hdl.verilog import yosys

from .sources import COMPILE_SECONDS, MOST_BYTES

TOP = "amaranth_top"


def _ports(design: wiring.Component, m: Module) -> Iterator[Signal]:
    """One for each member, or for each field of a structure, such as a payload with `last`."""
    for path, member, value in design.signature.flatten(design):
        parts = {"__".join(map(str, path)): value}
        if isinstance(value, data.View) and isinstance(value.shape(), data.StructLayout):
            parts = {f"{name}__{key}": value[key] for name in parts for key, _ in value.shape()}
        for name, part in parts.items():
            inner = Value.cast(part)
            if member.flow == wiring.Out or isinstance(Value.cast(value), Signal):
                outer = Signal(len(inner), name=name)
                m.d.comb += outer.eq(inner) if member.flow == wiring.Out else inner.eq(outer)
                yield outer


def convert(design: Elaboratable) -> str:
    """Without a signature, the ports are the signals among its public attributes."""
    m = Module()
    m.submodules.design = design
    if hasattr(design, "signature"):
        ports: Any = list(_ports(design, m))
    else:
        named = vars(design).items()
        ports = [(n, s, None) for n, s in named if isinstance(s, Signal) and n[0] != "_"]
    netlist = rtlil.convert(m, TOP, ports=ports, emit_src=False)
    # Full `proc` leaves no `always @*`, as in an export.
    passes = "proc -norom\nmemory_collect\nwrite_verilog -noattr"
    return yosys.run(f"read_rtlil <<rtlil\n{netlist}\nrtlil\n{passes}\n")


def to_verilog(path: Path, name: str, arguments: Mapping[str, str]) -> str:
    """Of the class or function `name` in the file, called with these keyword `arguments`."""
    require_file(path, MOST_BYTES)
    with TemporaryDirectory(prefix="gdmux-") as scratch:
        output = Path(scratch, "design.v")
        # -B, so that no __pycache__ appears beside the user's files.
        command = [sys.executable, "-BP", "-m", __name__, str(path), name]
        command += [json.dumps(arguments), str(output)]
        search = os.pathsep.join(map(os.path.abspath, [str(path.parent), *sys.path]))
        result = run_limited(command, Path.cwd(), COMPILE_SECONDS, PYTHONPATH=search)
        if not output.exists():
            raise InputError(f"Amaranth cannot elaborate the design:\n  {tail(result.stderr, 1)}")
        return output.read_text("utf-8")


def _built(path: str, name: str, arguments: dict[str, str]) -> Elaboratable:
    names = runpy.run_path(path, run_name="gdmux_dut")
    own = [
        key
        for key, value in names.items()
        if isinstance(value, type) and issubclass(value, Elaboratable)
        if value.__module__ == "gdmux_dut"
    ]
    if not name and len(own) == 1:
        (name,) = own
    if name not in names:
        choices = " or ".join(f"--dut {path}:{key}" for key in own or ["CLASS"])
        sys.exit(f"{path} has no {name}; give {choices}" if name else f"give {choices}")
    values = {key: int(text) if text.isdecimal() else text for key, text in arguments.items()}
    design = names[name] if isinstance(names[name], Elaboratable) else names[name](**values)
    if not isinstance(design, Elaboratable):
        sys.exit(f"{path}: {name} is no Amaranth component")
    return design


def _main(path: str, name: str, arguments: str, output: str) -> None:
    try:
        Path(output).write_text(convert(_built(path, name, json.loads(arguments))), "utf-8")
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f":{frame.lineno}" for frame in frames if frame.filename == path]
        words = f"{type(error).__name__}: {' '.join(str(error).split())}"
        if isinstance(error, TypeError) and not lines:
            words += "; --define NAME=VALUE gives an argument"
        print(f"{path}{''.join(lines[-1:])}: {words}", file=sys.stderr, flush=True)
        # Amaranth would go on to warn of all that was never elaborated.
        os._exit(1)


if __name__ == "__main__":
    _main(*sys.argv[1:])
