"""That a user's stream keeps the handshake's rules, under any traffic."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

from gdmux import GdmuxError
from gdmux.errors import MismatchError
from gdmux_hdl.verilog.convert import Design
from gdmux_sim.dut.loading import Dut
from gdmux_sim.simulators import harness

from .. import streams
from ..claims import NotAttemptedError
from ..functional import bare_outputs
from ..netlist import GateLevel, Logic
from .answering import Answering
from .tables import Tables

# A design may hold so many frames, and take so many clocks, before it is said to have lost one.
_CAPACITY, _PATIENCE = 256, 256
# Each doubles the work of the search.
_MOST_INPUTS = 10
_MOST_STAGES_SEARCHED = 12


def monitor(dut: Dut) -> str:
    """Our own cores' monitor, around a source that obeys AXI4-Stream, around the design."""
    inner, i, o = dut.adapter, dut.roles.i, dut.roles.o
    signals = {port: port for port in inner.inputs | inner.outputs}
    signals |= {"s_axis_tvalid": "full", "s_axis_tdata": "data", "s_axis_tready": "takes"}
    text = harness.fill(
        Path(__file__).with_name("source.v"),
        ports=harness.declared(inner.inputs, inner.outputs),
        in_bits=i.width,
        instance=harness.instance(inner, signals),
    )
    held = Design("gdmux_held", text, inner.inputs, inner.outputs)
    patience = _PATIENCE + 4 * (i.beats_per_frame + o.beats_per_frame) + (dut.latency or 0)
    return text + streams.monitor_of(held, i, o, _CAPACITY, patience, early=True)


def valid_follows(answering: Answering, latency: int) -> str:
    """Of a pipeline with a valid and no ready."""
    logic, roles = Tables(1), answering.dut.roles
    netlist = answering.bare("s_axis_tvalid").cone(["m_axis_tvalid"])
    for valid in (logic.zero, logic.one):
        given = [*[None] * roles.i.width, valid]
        if bare_outputs(netlist, logic, latency, given)["m_axis_tvalid"] != [valid]:
            raise NotAttemptedError(f"its valid is not just the input's, delayed by {latency}")
    if "rst" not in roles:
        return "from any state"
    netlist, state = answering.netlist, dict.fromkeys(answering.netlist.flops)
    for clock in range(latency + 1):
        inputs = {"rst": [logic.zero if clock else logic.one], "m_axis_tready": [logic.one]}
        outputs, state = netlist.clock(logic, state, inputs)
        if clock and outputs["m_axis_tvalid"] != [logic.zero]:
            raise MismatchError("a reset does not clear every valid bit of the pipeline")
    return "from any state, and a reset empties the pipeline"


class Handshake:
    def __init__(self, dut: Dut, monitored: GateLevel, latency: int) -> None:
        self._roles = roles = dut.roles
        # The design starts with a reset, and what it lacks a port for cannot happen to it.
        _, state = monitored.clock(_Bits(), dict(monitored.initial), {"rst": [True]})
        levels = {"rst": False} if "rst" not in roles else {}
        levels |= {} if roles.can_stall else {"m_axis_tready": True}
        self._netlist = replace(monitored, initial=state).tied(**levels)
        self._latency = latency

    @cached_property
    def _invariant(self) -> streams.Invariant:
        roles, control = self._roles, self._netlist.cone(streams.MONITORED)
        if roles.one_at_a_time:
            raise NotAttemptedError("without a ready, there is no rule for when it takes a frame")
        if control.inputs.keys() & streams.DATA_INPUTS or len(control.inputs) > _MOST_INPUTS:
            raise NotAttemptedError("the handshake depends on the data, or on an X")
        if roles.i.serial or roles.o.serial or self._latency <= _MOST_STAGES_SEARCHED:
            return streams.prove_monitor(control, None)
        try:
            # The source adds a stage.
            return streams.prove_monitor(control, self._latency + 1)
        except GdmuxError:
            return streams.prove_monitor(control, None)

    def counts(self) -> str:
        if streams.COVERS[-1] not in self._invariant.covers:
            raise NotAttemptedError("the design never gives a second frame")
        return f"by induction, with an invariant {self._invariant.words}"

    def stalls(self) -> str:
        try:
            assumed, scope = self._invariant.formula, "from any state that its control can reach"
        except GdmuxError:
            raise NotAttemptedError(
                "it rests on the count of frames, which is not proved"
            ) from None
        names = (f"m_axis_t{part}" for part in ("valid", "data", "last", "user"))
        outputs = {name: self._netlist.wires[name] for name in names}
        streams.prove_stalls(replace(self._netlist, outputs=outputs), False, assumed)
        return scope


class _Bits(Logic):
    def __init__(self) -> None:
        super().__init__(False, True)

    def unknown(self) -> bool:
        return False
