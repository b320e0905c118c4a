"""What a user's netlist answers to frames, in any logic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from random import Random
from typing import Any

import numpy as np

from gdmux.errors import MismatchError
from gdmux_sim.bench.own.driver import FOUND_LATENCY, PATIENCE
from gdmux_sim.bench.own.runs import first_frames
from gdmux_sim.dut.loading import Dut

from ..claims import NotAttemptedError
from ..definitions import split
from ..functional import bare_outputs
from ..netlist import GateLevel, Logic, Values
from .tables import Tables

Beats = list[list[Any]]
"""The bits of each beat of an output frame: the data, then tlast, then tuser."""

_OUTPUTS = "m_axis_tdata", "m_axis_tlast", "m_axis_tuser"
_PROBES = 64
# Every value of a counter that runs by itself is tried.
_MOST_COUNTER_BITS = 8


def is_fixed(dut: Dut) -> bool:
    """Whether a frame can go in on every clock, and nothing holds it up."""
    roles = dut.roles
    waits = "s_axis_tready" in roles or roles.one_at_a_time
    return not (waits or roles.i.serial or roles.o.serial)


@dataclass(frozen=True)
class Answering:
    dut: Dut
    netlist: GateLevel

    def _clock(self, logic: Logic, state: Values, data: Sequence[Any], **levels: bool) -> Any:
        inputs = {name: [logic.one if level else logic.zero] for name, level in levels.items()}
        return self.netlist.clock(logic, state, inputs | {"s_axis_tdata": list(data)})

    def _after_reset(self, logic: Logic) -> Values:
        """Registers start at their initial values, or else at zero, as in an FPGA."""
        state = {
            net: logic.one if high else logic.zero for net, high in self.netlist.initial.items()
        }
        for reset in (True, False):
            _, state = self._clock(logic, state, (), rst=reset, m_axis_tready=True)
        return state

    @cached_property
    def latency(self) -> int:
        """Of a design that is no stream: the clocks until a change of one frame shows."""
        if self.dut.latency is not None:
            return self.dut.latency
        logic, port = Tables(2 * _PROBES), self.dut.roles.i
        some = first_frames(self.dut, _PROBES, 0)[-_PROBES:]
        # The lanes come in pairs, which differ only in their first frame.
        first, later = (
            logic.of_frames(np.vstack([some, other]), port) for other in (some[::-1], some)
        )
        state = self._after_reset(logic)
        for clock in range(FOUND_LATENCY + 1):
            outputs, state = self._clock(
                logic, state, later if clock else first, s_axis_tvalid=True
            )
            ones = [bit[0] for bit in outputs["m_axis_tdata"] if bit]
            if any(lanes >> _PROBES != lanes % (1 << _PROBES) for lanes in ones):
                return clock
        return 0

    def laid_out(self, logic: Logic, values: Sequence[Any], status: Sequence[Any]) -> Beats:
        """The beats that carry an answer's bits, and those of its `Beat.user`."""
        roles, port = self.dut.roles, self.dut.roles.o
        parts = split(values, port.widths) if port.serial else [list(values)]
        given = [*status, *[logic.zero] * (1 + port.count_bits - len(status))]
        user = [bit if roles.status_mask >> k & 1 else logic.zero for k, bit in enumerate(given)]
        beats = [[*part, *[logic.zero] * (roles.width("o") - len(part))] for part in parts]
        for beat in beats[:-1]:
            beat += [logic.zero] * (1 + len(user))
        beats[-1] += [logic.one if port.has_last else logic.zero, *user]
        return beats

    def from_reset(
        self, logic: Logic, frames: Sequence[Sequence[Any]], noise: Sequence[Any] | None = None
    ) -> tuple[list[Beats], int]:
        """And the latency. After two frames, a stream has idle clocks and stalls. The data is
        `noise` while valid is low, or else unknown."""
        roles, rng = self.dut.roles, Random(0)
        in_beats, out_beats = roles.i.beats_per_frame, roles.o.beats_per_frame
        words = [w for f in frames for w in (split(f, roles.i.widths) if roles.i.serial else [f])]
        state, beats = self._after_reset(logic), list[list[Any]]()
        sent, valid, still, began, latency = 0, False, 0, 0, None
        for clock in count():
            steady = sent < 2 * in_beats or not roles.is_stream
            busy = roles.one_at_a_time and len(beats) < sent // in_beats * out_beats
            valid = sent < len(words) and not busy and (valid or steady or rng.random() < 0.5)
            ready = not (beats and roles.can_stall) or rng.random() < 0.6
            if valid or busy:
                word = words[sent - busy]
            else:
                word = noise or [logic.unknown() for _ in range(roles.i.width)]
            levels = {"s_axis_tvalid": valid or not roles.is_stream, "m_axis_tready": ready}
            outputs, state = self._clock(logic, state, word, **levels)
            (takes,), (gives,) = outputs["s_axis_tready"], outputs["m_axis_tvalid"]
            if not {takes, gives} <= {logic.zero, logic.one}:
                raise NotAttemptedError("the handshake depends on the data, or is undefined")
            takes, gives = valid and takes == logic.one, gives == logic.one
            gives &= roles.is_stream or clock >= self.latency
            latency = clock - began if latency is None and gives else latency
            began = clock if takes and not sent else began
            if gives and ready:
                data, last, user = (outputs[name] for name in _OUTPUTS)
                # tuser counts only on a frame's last beat.
                ends = (len(beats) + 1) % out_beats == 0
                beats.append([*data, *last, *(user if ends else [logic.zero] * len(user))])
            if len(beats) == len(frames) * out_beats:
                break
            still = 0 if takes or (gives and ready) else still + 1
            sent, valid = sent + takes, valid and not takes
            if still > PATIENCE + (self.dut.latency or 0):
                if not beats:
                    raise NotAttemptedError("the design never answers")
                raise MismatchError(f"it gives {len(beats) // out_beats} of {len(frames)} frames")
        return [beats[at : at + out_beats] for at in range(0, len(beats), out_beats)], latency or 0

    def bare(self, *also: str) -> GateLevel:
        """A design of fixed latency with one input `i`, as our bare cores have. It holds the data
        and then the inputs named; the others are as they are while frames flow."""
        levels = {"rst": False, "s_axis_tvalid": True, "m_axis_tready": True}
        netlist = self.netlist.tied(**{name: levels[name] for name in levels if name not in also})
        inputs = dict(netlist.inputs)
        inputs["i"] = [net for name in ("s_axis_tdata", *also) for net in inputs.pop(name)]
        return replace(netlist, inputs=inputs)

    def from_any_state(self, logic: Logic, frame: Sequence[Any], latency: int) -> Beats:
        """Of a design of fixed latency, whatever comes before the frame and after it."""
        netlist = self.bare("s_axis_tvalid") if self.dut.roles.is_stream else self.bare()
        netlist = netlist.cone(_OUTPUTS)
        if len(netlist.free_running()) > _MOST_COUNTER_BITS:
            raise NotAttemptedError("its answer may depend on a long counter")
        outputs = bare_outputs(netlist, logic, latency, [*frame, logic.one])
        return [[bit for name in _OUTPUTS for bit in outputs[name]]]
