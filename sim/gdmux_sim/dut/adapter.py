"""A module with our own AXI4-Stream ports around a user's design, whatever ports that has."""

from collections.abc import Iterator

from gdmux_hdl.verilog.convert import TIMESCALE, Design

from ..simulators.harness import declared
from .pins import DutPort
from .roles import Roles

NAME = "gdmux_dut"

_LOW = "1'b0"

# The source's own tlast counts only while valid is low, and so is noise.
_LAST = """\
  reg [{bits}:0] beat = 0;
  wire last = s_axis_tvalid ? beat == {end} : s_axis_tlast;
  always @(posedge clk)
    if (rst) beat <= 0;
    else if (s_axis_tvalid && s_axis_tready) beat <= last ? 0 : beat + 1;"""


def _wires(pins: list[DutPort]) -> Iterator[tuple[DutPort, str, list[str]]]:
    """For each port, the declaration of its wire, and that wire's parts from the lowest."""
    for number, pin in enumerate(pins):
        wire = f"port{number}"
        if pin.array is None:
            yield pin, f"wire [{pin.width - 1}:0] {wire};", [wire]
        else:
            indices = range(min(pin.array), max(pin.array) + 1)
            bits, bounds = pin.width // len(indices), "{}:{}".format(*pin.array)
            yield pin, f"wire [{bits - 1}:0] {wire} [{bounds}];", [f"{wire}[{k}]" for k in indices]


def adapter(top: str, roles: Roles) -> Design:
    """Its text is only this module's. A port that the design lacks is ignored, or tied off."""
    pins = [pin for group in roles.pins.values() for pin in group]
    wires = list(_wires(pins))
    parts = {pin: names for pin, _, names in wires}

    def word(role: str) -> str:
        names = [name for pin in roles.pins[role] for name in parts[pin]]
        return "{" + ", ".join(reversed(names)) + "}"

    def polarity(role: str) -> str:
        return "~" * (role in roles.inverted)

    def output(role: str, absent: str) -> str:
        return f"{{{polarity(role)}{word(role)}}}" if role in roles else absent

    driven = {role: role for role in ("clk", "rst", "s_axis_tvalid", "m_axis_tready")}
    driven |= {"i": "s_axis_tdata", "erased": "s_axis_tuser", "s_axis_tlast": "last"}
    driven |= {"0": "0", "1": "-1"}
    flags = f"{{{output('corrected', _LOW)}, {output('err', _LOW)}}}"
    given = {
        "s_axis_tready": output("s_axis_tready", "1'b1"),
        "m_axis_tvalid": output("m_axis_tvalid", "1'b1"),
        "m_axis_tdata": output("o", ""),
        "m_axis_tlast": output("m_axis_tlast", _LOW),
        "m_axis_tuser": output("m_axis_tuser", flags),
    }
    inputs = dict.fromkeys(("clk", "rst", "s_axis_tvalid", "m_axis_tready", "s_axis_tlast"), 1)
    inputs |= {"s_axis_tdata": roles.i.width, "s_axis_tuser": max(roles.width("erased"), 1)}
    outputs = dict.fromkeys(given, 1)
    outputs |= {"m_axis_tdata": roles.width("o"), "m_axis_tuser": 1 + roles.o.count_bits}
    beats = roles.i.beats_per_frame
    # An escaped identifier can hold any name that a port has.
    connections = ", ".join(f".\\{pin.name} (port{number})" for number, pin in enumerate(pins))
    lines = [
        f"`resetall\n{TIMESCALE}module {NAME}({declared(inputs, outputs)});",
        *(f"  {declaration}" for _, declaration, _ in wires),
        _LAST.format(bits=beats.bit_length(), end=beats - 1) if "s_axis_tlast" in roles else "",
        *(f"  assign {word(r)} = {polarity(r)}{v};" for r, v in driven.items() if r in roles),
        *(f"  assign {port} = {value};" for port, value in given.items()),
        f"  \\{top} yours ({connections});",
        "endmodule\n",
    ]
    return Design(NAME, "\n".join(lines), inputs, outputs)
