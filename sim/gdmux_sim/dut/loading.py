"""From `--dut` and the options beside it to a design that can be simulated or proved."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from amaranth.hdl import Elaboratable

from gdmux import InputError
from gdmux.errors import MissingToolError, require_range
from gdmux_hdl.catalog.behaviour import Slotted
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options
from gdmux_hdl.verilog.convert import Design

from ..diagnosis.answers import frame_model
from ..simulators import builds
from . import components, vhdl
from .adapter import adapter
from .pins import DutPort, pins_of
from .roles import Roles, assign
from .sources import NAME, Sources, only_top

MAX_LATENCY = 4096

Files: TypeAlias = str | PathLike[str] | Iterable[str | PathLike[str]] | Elaboratable

_VERILOG, _VHDL = (".v", ".sv", ".vh", ".svh"), (".vhd", ".vhdl")
_PYTHON = re.compile(r"(.*\.py)(?::(\w*))?", re.S)


@dataclass(frozen=True)
class Request:
    """The arguments of `simulate` and `prove` that go with `dut`."""

    dut: Files | None
    top: str | None
    define: Mapping[str, Any] | None
    port: Mapping[str, str] | None
    latency: int | None
    on_note: Callable[[str], None] | None
    """Is told what was chosen."""

    @classmethod
    def taken_from(cls, keywords: dict[str, Any]) -> "Request":
        """Leaves the core's own options in `keywords`."""
        return cls(*(keywords.pop(field.name, None) for field in fields(cls)))

    def __post_init__(self) -> None:
        if self.dut is None and (self.top or self.define or self.port or self.latency is not None):
            raise InputError("--top, --define, --port and --latency are for a design of --dut")
        if self.latency is not None:
            require_range("the latency", self.latency, 0, MAX_LATENCY)
        for name in [*filter(None, [self.top]), *self.macros]:
            if not re.fullmatch(NAME, name):
                raise InputError(f"{name!r} is not a name of letters, digits and underscores")
        for name, value in self.macros.items():
            if not re.fullmatch(r"[ -~]*", value) or re.search(r"[`\\]|/[*/]", value):
                raise InputError(f"--define {name} must be one line, without ` or \\ or a comment")

    @property
    def macros(self) -> dict[str, str]:
        return {name: str(value) for name, value in (self.define or {}).items()}


@dataclass(frozen=True)
class Dut:
    entry: Entry
    """The core's, but with the frames crossing its ports as they do the design's."""
    options: Options
    sources: Sources
    top: str
    roles: Roles
    adapter: Design
    simulator: str
    """One that compiles it."""
    latency: int | None
    """What the user insists on."""
    uncompared: tuple[str, ...]


def _sources(request: Request) -> tuple[Sources, str | None]:
    """And the top module, where the kind of file settles it."""
    sources, dut, macros = Sources(), request.dut, request.macros
    if isinstance(dut, Elaboratable):
        sources.add_text(components.convert(dut), "Amaranth's Verilog")
        return sources, components.TOP
    names = list(map(str, [dut] if isinstance(dut, str | PathLike) else dut or ()))
    if len(names) == 1 and (python := _PYTHON.fullmatch(names[0])):
        text = components.to_verilog(Path(python[1]), python[2] or request.top or "", macros)
        sources.add_text(text, "Amaranth's Verilog")
        sources.files.append(Path(python[1]))
        return sources, components.TOP
    paths = list(dict.fromkeys(map(Path, names)))
    in_vhdl = [path for path in paths if path.suffix.lower() in _VHDL]
    in_verilog = [path for path in paths if path.suffix.lower() in _VERILOG]
    if not paths or len(in_vhdl + in_verilog) < len(paths):
        raise InputError(
            "--dut takes Verilog and VHDL files (.v, .sv, .vhd, .vhdl), or one FILE.py:Class; "
            f"not {' and '.join(names) or 'nothing'}"
        )
    top = request.top
    if in_vhdl:
        sources.add_text(vhdl.to_verilog(in_vhdl, top, macros), "GHDL's Verilog")
        sources.files += in_vhdl
        # GHDL writes the top last, and spells it as it was declared.
        top = sources.names()[-1]
    else:
        sources.add_macros(macros)
    for path in in_verilog:
        if not any(path.resolve() == read.resolve() for read in sources.files):
            sources.add_file(path, [Path(), *(other.parent for other in paths)])
    sources.drop_benches()
    if top and top not in (modules := sources.names()):
        raise InputError(f"--top {top}: the modules with ports are {', '.join(modules)}")
    return sources, top


def _compiled(
    sources: Sources, top: str | None, simulator: str | None
) -> tuple[str, list[DutPort], str]:
    """The top, its ports, and the simulator. Icarus lacks much of SystemVerilog."""
    chosen = builds.choose(simulator)
    if top is None and not sources.names() and re.search(r"\bmodule\b", sources.text):
        # It has no end, and the tool can say where.
        pins_of(sources, "none", chosen)
    top = top or only_top(sources.tops())
    try:
        return top, pins_of(sources, top, chosen), chosen
    except InputError:
        if simulator is None and chosen == "icarus" and builds.can_verilate():
            # Its errors are the clearer, too.
            with suppress(MissingToolError):
                return top, pins_of(sources, top, "verilator"), "verilator"
        raise


def _as_wired(model: Slotted, roles: Roles) -> Slotted:
    """It answers once it has a whole frame. When a design answers is the design's own affair."""
    beats = roles.i.beats_per_frame
    slots = {"takes": range(beats), "gives": (beats - 1,), "burst": True}
    return replace(model, i=roles.i, o=roles.o, period=beats, **slots)  # type: ignore[arg-type]


def _kind(roles: Roles) -> str:
    if not roles.is_stream:
        return "a frame on every clock" if "clk" in roles else "combinational"
    i, o = ("a symbol" if port.serial else "a frame" for port in (roles.i, roles.o))
    pace = ", one frame at a time" if roles.one_at_a_time else ""
    return f"a stream with {i} on each beat in and {o} on each beat out{pace}"


def load(entry: Entry, options: Options, request: Request, simulator: str | None) -> Dut:
    if (model := frame_model(entry, options)) is None:
        raise InputError(
            f"--dut is for cores whose answer depends on one frame alone, and {entry.name} is not "
            "one; check a design of it with `gdmux vectors` and `gdmux check`"
        )
    sources, top = _sources(request)
    top, pins, simulator = _compiled(sources, top, simulator)
    roles = assign(pins, model, request.port or {})
    uncompared = tuple(roles.uncompared(model))
    if note := request.on_note:
        ports = " ".join(f"{role}={name}" for role, name in roles.described().items())
        note(f"{'the design' if top == components.TOP else top}: {_kind(roles)}\nports: {ports}")
        if uncompared:
            note(f"not compared: {', '.join(uncompared)}")
    wired = _as_wired(model, roles)
    # The diagnosis tries other options, and needs the model for those.
    own = replace(entry, behaviour=lambda o: [wired] if o is options else entry.behaviour(o))
    around = adapter(top, roles)
    return Dut(own, options, sources, top, roles, around, simulator, request.latency, uncompared)
