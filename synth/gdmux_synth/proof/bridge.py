"""What can reach the outputs of the bridge's receiver, proved with Z3 over one clock.

A *decoded frame* is one that the demux inside gives with its error flag low, so the claims speak of
that module's outputs too. Whether the demux decodes rightly is for the bench to show.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import z3

from gdmux import GdmuxError
from gdmux.bridge.parameters import STREAM_BITS

from .claims import Claims
from .prover import Prover
from .streams import Terms, free_inputs, free_state, require

_DEMUX_OUTPUTS = "frame_valid", "frame_error", "frame_users"


def _equal(bits: list[Any], others: list[Any]) -> Any:
    return z3.And([bit == other for bit, other in zip(bits, others, strict=True)])


class _Clock:
    """The ports before and after one rising edge, from any state and with any input."""

    def __init__(self, prover: Prover) -> None:
        self.bridge, netlist = prover.core.options.bridge, prover.netlist
        try:
            inner = {name: netlist.wires[f"core.{name}"] for name in _DEMUX_OUTPUTS}
        except KeyError as error:
            raise GdmuxError(f"the Verilog has no {error.args[0]}") from None
        netlist, logic = replace(netlist, outputs=netlist.outputs | inner), Terms()
        inputs = free_inputs(netlist, 0)
        self.before, state = netlist.clock(logic, free_state(netlist), inputs)
        self.after, _ = netlist.clock(logic, state, free_inputs(netlist, 1))
        initial = {net: z3.BoolVal(bit) for net, bit in netlist.initial.items()}
        self.at_power_up, _ = netlist.clock(logic, initial, inputs)
        (self.reset,), (self.given,) = inputs["rst"], self.before["frame_valid"]
        self.decoded = self.given & ~self.before["frame_error"][0]

    def is_safe(self, ports: dict[str, list[Any]]) -> Any:
        """Whether they show no lock, and the safe value."""
        safe = [z3.BoolVal(bool(self.bridge.safe >> pin & 1)) for pin in range(self.bridge.pins)]
        return ~ports["locked"][0] & _equal(ports.get("pins", []), safe)

    @property
    def pins_are_the_frames(self) -> Any:
        return _equal(self.after.get("pins", []), self.before["frame_users"][self.bridge.pin_bits])


def _pins(clock: _Clock) -> str:
    held = _equal(clock.after.get("pins", []), clock.before.get("pins", []))
    loaded = clock.decoded & clock.pins_are_the_frames
    require(held | loaded | clock.is_safe(clock.after), "the pins can take another value")
    return "from any state"


def _safe_without_lock(clock: _Clock) -> str:
    before, after = (
        each["locked"][0] | clock.is_safe(each) for each in (clock.before, clock.after)
    )
    require(clock.is_safe(clock.at_power_up), "the pins are not safe at power-up")
    require(z3.Implies(clock.reset, clock.is_safe(clock.after)), "a reset leaves the pins unsafe")
    require(z3.Implies(before, after), "the pins can be unsafe without a lock")
    return "by induction, from power-up or a reset"


def _frames(clock: _Clock) -> str:
    after, users = clock.after, clock.before["frame_users"]
    delivered = clock.given & ~after["error"][0] & ~clock.reset
    whole = clock.decoded & clock.pins_are_the_frames & after["locked"][0]
    require(z3.Implies(delivered, whole), "a frame can be dropped without `error`")
    for number, valid in enumerate(after.get("m_axis_tvalid", [])):
        *byte, present = users[STREAM_BITS * number : STREAM_BITS * (number + 1)]
        given = after["m_axis_tdata"][8 * number : 8 * (number + 1)]
        require(valid == (delivered & present), f"stream {number} can lose or invent a byte")
        require(z3.Implies(valid, _equal(given, byte)), f"stream {number} can give a wrong byte")
    return "from any state"


def claims(prover: Prover) -> Claims:
    # Made by the first proof, so that a netlist which cannot be read is a failed claim.
    clock = cache(lambda: _Clock(prover))
    return {
        "the pins change only to a decoded frame or to the safe value": lambda: _pins(clock()),
        "the pins are safe while there is no lock": lambda: _safe_without_lock(clock()),
        "each frame is delivered whole, or raises error": lambda: _frames(clock()),
    }


CLAIMS = {"bridge_rx": claims}
