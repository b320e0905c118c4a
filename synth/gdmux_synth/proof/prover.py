"""The proofs of one exported design."""

from collections.abc import Callable, Sequence
from functools import cached_property

from gdmux import GdmuxError
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options
from gdmux_hdl.flow.core import block_of
from gdmux_hdl.verilog.export import Export, export

from . import streams
from .algebra import Algebra, same_zeros
from .functional import SymbolicAnswer, bare_answer, stream_answers, substituted
from .netlist import GateLevel

Definition = Callable[[Algebra, list[int]], tuple[Sequence[int], list[int]]]
"""From a frame's bits as polynomials, to the output bits and the checks. The error flag must be
low exactly when all checks are zero."""


class Prover:
    """Each claim's method gives what it established, or raises."""

    def __init__(self, core: Export) -> None:
        self.core = core

    @cached_property
    def netlist(self) -> GateLevel:
        return GateLevel.read(self.core.design.text, self.core.design.name)

    def _answers(self, algebra: Algebra, count: int) -> list[tuple[list[int], SymbolicAnswer]]:
        core = self.core
        frames = [algebra.variables(sum(core.i.widths)) for _ in range(count)]
        if core.interface == "bare":
            return [(frames[0], bare_answer(self.netlist, algebra, core.latency, frames[0]))]
        return list(zip(frames, stream_answers(self.netlist, algebra, core, frames), strict=True))

    def equals(self, definition: Definition, frames: int = 3) -> str:
        """For all inputs. Through a stream, that is shown for so many `frames` in a row."""
        core, algebra = self.core, Algebra()
        answers = self._answers(algebra, frames)
        for frame, answer in answers:
            expected, checks = definition(algebra, frame)
            for bit, (want, got) in enumerate(zip(expected, answer.bits, strict=True)):
                if want != got:
                    raise GdmuxError(f"output bit {bit} differs from the definition")
            if not same_zeros(answer.error, checks):
                raise GdmuxError("the error flag differs from the definition")
        inputs = f"all 2^{sum(core.i.widths)} inputs"
        if core.interface == "bare":
            return f"{inputs}, from any state"
        return f"{inputs} in each of {len(answers)} frames, under one pattern of stalls"

    def applied(self, inputs: list[int]) -> list[int]:
        """What a linear core gives for these polynomials."""
        return substituted(self._answers(Algebra(), 1)[0][1], inputs)

    def stalls(self) -> str:
        whole = len(self.core.depths) == 1
        streams.prove_stalls(self.netlist, whole)
        if not whole:
            return "from any state"
        return "from any state; every register stands still from a stall's second clock"

    def counts(self) -> str:
        _, invariant, covers = streams.prove_counts(self.core)
        met = "; ".join(f"{cover} at clock {covers[cover]}" for cover in streams.COVERS)
        return f"by induction, with an invariant {invariant}. Covered: {met}"


def provers(entry: Entry, options: Options) -> dict[str, Prover]:
    """By interface, for those that the core can be exported with."""
    core = entry.build(options)
    interfaces = []
    if block_of(core):
        interfaces.append("bare")
    if core.latency:
        interfaces.append("axis")
    return {interface: Prover(export(entry, options, interface)) for interface in interfaces}
