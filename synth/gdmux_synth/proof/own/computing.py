"""That a user's design computes what the core does, or an input on which it does not."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import prod
from typing import Any, NoReturn

import numpy as np

from gdmux import GdmuxError
from gdmux.algebra.field import Array
from gdmux.errors import MismatchError
from gdmux.tools import Progress
from gdmux.words import from_bits, to_bits
from gdmux_hdl.verilog.export import Export
from gdmux_sim.bench.own.judging import finding_of
from gdmux_sim.bench.own.runs import first_frames, run_of

from .. import codes, multiplex
from ..claims import NotAttemptedError
from ..netlist import Logic
from ..prove import computing_claims
from ..prover import Prover
from .answering import Answering, Beats, is_fixed
from .polynomials import Polynomials
from .tables import Tables, numbered

MOST_LISTED = 1 << 20
"""The most inputs that are tried one by one."""

# So many are listed sooner than a table of logarithms becomes a polynomial.
_FEW = 1 << 16
_SAMPLE = 1024
_STREAM_FRAMES = 4
# Of all nets' tables at one time.
_MOST_TABLE_BITS = 1 << 31
_UNDECIDED = "its answer may depend on its state, or on an X, and no wrong one was found"


def _flat(answers: Sequence[Beats]) -> list[Any]:
    return [bit for beats in answers for beat in beats for bit in beat]


class Computing:
    def __init__(self, answering: Answering, progress: Progress) -> None:
        self._answering, self._progress = answering, progress
        self._dut, self._port = answering.dut, answering.dut.roles.i
        self._fixed = is_fixed(self._dut)
        self._frames = 1 if self._fixed else _STREAM_FRAMES
        self._count = prod(self._port.limits)
        core = self._dut.entry, self._dut.options
        self._definition = multiplex.defined(*core) or codes.defined(*core)

    def _expected(self, logic: Tables, frames: Array) -> Beats:
        model: Any = self._dut.entry.behaviour(self._dut.options)[0]
        status = model.status(frames) if model.status else np.zeros(len(frames))
        user = to_bits(status.astype(int)[:, None], [1 + model.o.count_bits])
        values = logic.of_frames(model.function(frames).astype(int), model.o)
        return self._answering.laid_out(logic, values, logic.of_bits(user))

    def _try(self, extra: Array | None = None) -> int:
        """Runs a sample of frames from reset, and raises if an answer is wrong. Gives the latency.

        Each lane goes on with the next lane's frame, so an answer that is late shows as such.
        """
        frames = first_frames(self._dut, _SAMPLE, 0)
        frames = frames if extra is None else np.vstack([frames, extra])
        logic = Tables(len(frames))
        rows = [np.roll(frames, -place, axis=0) for place in range(_STREAM_FRAMES)]
        tables = [logic.of_frames(each, self._port) for each in rows]
        answers, latency = self._answering.from_reset(logic, tables, tables[0][::-1])
        # The second frame says most, since it comes straight after the first.
        for place in (1, 0, *range(2, _STREAM_FRAMES)):
            if logic.differing(
                _flat([answers[place]]), _flat([self._expected(logic, rows[place])])
            ):
                seen, unknown = (
                    [word for lane in np.roll(np.array(part, object).T, place, 0) for word in lane]
                    for part in zip(*map(logic.words, answers[place]), strict=True)
                )
                run = run_of(self._dut, "", self._port.beats(frames))
                finding = finding_of(self._dut, run.words, run.expected, seen, unknown)
                assert finding
                causes = finding.counterexample, finding.diagnosis
                raise MismatchError(f"there is a counterexample{finding.report}", *causes)
        return latency

    @cached_property
    def latency(self) -> int:
        return self._try()

    def _refute(self, frames: Array) -> NoReturn:
        """A method's suspicion counts only once these frames have failed from reset, in each place
        among the others."""
        self._try(frames)
        raise NotAttemptedError(_UNDECIDED)

    def _answers(self, logic: Logic, frames: Sequence[Sequence[Any]]) -> list[Beats]:
        if self._fixed:
            return [self._answering.from_any_state(logic, frames[0], self.latency)]
        return self._answering.from_reset(logic, frames)[0]

    def _by_polynomials(self, expands: bool) -> None:
        definition, logic = self._definition, Polynomials(expands)
        if definition is None:
            raise NotAttemptedError(f"it has over {MOST_LISTED} inputs, and no proof here fits")
        frames = [logic.variables(sum(self._port.widths)) for _ in range(self._frames)]
        answers, expected = self._answers(logic, frames), []
        for frame, beats in zip(frames, answers, strict=True):
            values, checks = definition(logic, frame)
            flag = beats[-1][self._dut.roles.width("o") + 1]
            status = [logic.any_of(checks, flag, frame)] if self._dut.roles.status_mask else []
            expected.append(self._answering.laid_out(logic, values, status))
        if None in (seen := _flat(answers)):
            raise NotAttemptedError(_UNDECIDED)
        differences = [a ^ b for a, b in zip(seen, _flat(expected), strict=True)]
        if bits := logic.witness(differences, [bit for frame in frames for bit in frame]):
            self._refute(from_bits(np.reshape(bits, (self._frames, -1)), self._port.widths))

    def _by_listing(self) -> None:
        if self._count > MOST_LISTED:
            raise NotAttemptedError()
        step = min(max(_MOST_TABLE_BITS // (len(self._answering.netlist.gates) + 1), 64), 1 << 16)
        for start in range(0, self._count, step):
            self._progress("trying every input", start, self._count)
            frames = numbered(self._port, start, min(step, self._count - start))
            logic = Tables(len(frames))
            table, expected = logic.of_frames(frames, self._port), self._expected(logic, frames)
            for place in range(self._frames):
                given = [table if k == place else [None] * len(table) for k in range(self._frames)]
                answer = self._answers(logic, given)[place]
                if lanes := logic.differing(_flat([answer]), _flat([expected])):
                    self._refute(frames[[(lanes & -lanes).bit_length() - 1]])

    def _as_our_own(self) -> None:
        """The proofs of our decoders and of odd characteristic, which take a bare core."""
        dut, netlist = self._dut, self._answering.bare()
        if not self._fixed or dut.roles.width("o") != dut.roles.o.width or dut.roles.o.has_last:
            raise NotAttemptedError()
        data, (error, *count) = netlist.outputs["m_axis_tdata"], netlist.outputs["m_axis_tuser"]
        timing = self.latency, (), False
        prover = Prover(
            Export(dut.entry, dut.options, "bare", dut.adapter, *timing, self._port, dut.roles.o)
        )
        prover.netlist = replace(netlist, outputs={"o": data, "err": [error], "corrected": count})
        claims = computing_claims(dut.entry, dut.options, {"bare": prover}) or {}
        attempts = [attempt for claim, attempt in claims.items() if "chain" not in claim]
        try:
            proved = [attempt() for attempt in attempts]
        except GdmuxError:
            # They are made for our own circuits, so their failure says nothing of this one.
            proved = []
        if not proved:
            raise NotAttemptedError()

    def equals(self) -> str:
        dut = self._dut
        if dut.roles.i.erasable:
            raise NotAttemptedError("there is no proof of decoding with erasures")
        if dut.latency not in (None, self.latency):
            raise MismatchError(f"the design's latency is {self.latency}, not {dut.latency}")
        methods: list[Callable[[], None]] = [partial(self._by_polynomials, True)]
        methods.insert(0 if self._count <= _FEW else 1, self._by_listing)
        if dut.roles.status_mask and self._count > _FEW:
            methods.insert(0, partial(self._by_polynomials, False))
        if self._definition is None:
            methods.append(self._as_our_own)
        reason = ""
        for method in methods:
            try:
                method()
            except NotAttemptedError as error:
                reason = str(error) or reason
            else:
                inputs = f"all {self._port.p}^{sum(self._port.digits)} inputs"
                if self._fixed:
                    return f"{inputs}, from any state, with latency {self.latency}"
                frames = f"in each of {self._frames} frames from reset"
                return f"{inputs} {frames}, under one pattern of stalls; latency {self.latency}"
        if dut.roles.status_mask and self._definition:
            role = "err" if "err" in dut.roles else "m_axis_tuser"
            reason += f"; --port {role}=none leaves the error flag out"
        raise NotAttemptedError(reason)
