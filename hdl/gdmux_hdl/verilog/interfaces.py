"""A core's ports as Verilog users see them: AXI4-Stream, or bare."""

from typing import Any

from amaranth.hdl import Cat, ClockDomain, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import InputError
from gdmux.errors import require_choice

from ..flow.core import AnyCore, Block, block_of, data_and_last, side_ports
from ..flow.plain import PlainCore

INTERFACES = ("axis", "bare")


class _Renamed(wiring.Component):
    """`inner`, with each of `ports` brought out under a name, a direction and a width."""

    def __init__(
        self, inner: wiring.Component, ports: dict[str, tuple[Any, wiring.Member]]
    ) -> None:
        self._inner, self._ports = inner, ports
        super().__init__({name: member for name, (_, member) in ports.items()})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if isinstance(self._inner, Block):
            m.domains.sync = domain = ClockDomain(reset_less=True)
        else:
            m.domains.sync = domain = ClockDomain()
            m.d.comb += domain.rst.eq(self.rst)
        m.d.comb += domain.clk.eq(self.clk)
        m.submodules.core = self._inner
        for name, (value, member) in self._ports.items():
            if value is not None:
                outer = getattr(self, name)
                m.d.comb += outer.eq(value) if member.flow == Out else value.eq(outer)
        return m


def _clock_and_reset() -> dict[str, tuple[Any, wiring.Member]]:
    return {"clk": (None, In(1)), "rst": (None, In(1))}


def _side(component: wiring.Component, error: str) -> dict[str, tuple[Any, wiring.Member]]:
    return {
        error if name == "error" else name: (getattr(component, name), member)
        for name, member in side_ports(component).items()
    }


def axis(core: AnyCore) -> wiring.Component:
    ports = _clock_and_reset()
    side = _side(core, "m_axis_tuser")
    if side.pop("corrected", None):
        status = Cat(core.error, core.corrected)
        side["m_axis_tuser"] = status, Out(len(status))
    for name, prefix, forward, back in (("i", "s_axis", In, Out), ("o", "m_axis", Out, In)):
        if stream := getattr(core, name, None):
            data, last = data_and_last(stream)
            ports[f"{prefix}_tdata"] = data, forward(len(data) + -len(data) % 8)
            ports[f"{prefix}_tvalid"] = stream.valid, forward(1)
            ports[f"{prefix}_tready"] = stream.ready, back(1)
            if last is not None:
                ports[f"{prefix}_tlast"] = last, forward(1)
            if "erased" in side:
                ports["s_axis_tuser"] = side.pop("erased")
    return _Renamed(core, ports | side)


def bare(block: Block) -> wiring.Component:
    ports = {
        "clk": (None, In(1)),
        "i": (block.i, In(len(block.i))),
        "o": (block.o, Out(len(block.o))),
    }
    return _Renamed(block, ports | _side(block, "err"))


def clocked(component: wiring.Component) -> wiring.Component:
    """Any component with plain ports, and `clk` and `rst` beside them."""
    ports = _clock_and_reset()
    return _Renamed(component, ports | _side(component, "error"))


def plain(core: PlainCore) -> wiring.Component:
    ports = _clock_and_reset()
    for flow, values in zip((In, Out), core.verilog_ports(), strict=True):
        ports |= {name: (value, flow(len(value))) for name, value in values.items() if len(value)}
    return _Renamed(core, ports)


def wrap(core: AnyCore, interface: str) -> wiring.Component:
    require_choice("the interface", interface, INTERFACES)
    if interface == "axis":
        return plain(core) if isinstance(core, PlainCore) else axis(core)
    if (block := block_of(core)) is None:
        raise InputError(
            "the bare interface is for parallel cores, which take and give a word on every clock; "
            "use --interface axis"
        )
    return bare(block)
