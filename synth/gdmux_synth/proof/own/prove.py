"""Every proof that applies to a user's design."""

from collections.abc import Iterator

from gdmux.tools import Progress
from gdmux_sim.dut.loading import Dut

from ..claims import Claims, NotAttemptedError, Verdict, left_out
from ..prove import verdicts_of
from . import handshake, reading
from .answering import Answering, is_fixed
from .computing import Computing

_EQUALS = "equals its definition"
_COUNTS = "no frame is lost or repeated"


def prove(dut: Dut, progress: Progress) -> Iterator[Verdict]:
    """The handshake is looked at only once the answers are proved."""
    progress("synthesising the design", 0, 0)
    try:
        netlist, monitored = reading.netlists(dut, "" if is_fixed(dut) else handshake.monitor(dut))
    except NotAttemptedError as error:
        yield from verdicts_of({_EQUALS: left_out(str(error))}, progress)
        return
    answering = Answering(dut, netlist)
    computing = Computing(answering, progress)
    (verdict,) = verdicts_of({_EQUALS: computing.equals}, progress)
    yield verdict
    if verdict.result != "proved":
        return
    claims: Claims = {}
    if monitored:
        rules = handshake.Handshake(dut, monitored, computing.latency)
        claims[_COUNTS] = rules.counts
        if dut.roles.can_stall:
            claims["a stalled output holds"] = rules.stalls
    elif dut.roles.is_stream:
        claims[_COUNTS] = lambda: handshake.valid_follows(answering, computing.latency)
    yield from verdicts_of(claims, progress)
