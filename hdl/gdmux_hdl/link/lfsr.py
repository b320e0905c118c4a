"""A shift register that advances many bits a clock."""

from amaranth.hdl import Cat, Module, Signal, Value

from gdmux.lfsr import Lfsr

from ..logic import linear


def sequence(
    m: Module,
    lfsr: Lfsr,
    start: int,
    step: Value,
    name: str,
    *,
    restart: Value | None = None,
    stir: Value | None = None,
) -> Value:
    """The next `lfsr.leap` bits. `step` moves past them, adding `stir` to the last state bit."""
    state = Signal(lfsr.degree, init=start, name=name)
    ahead = linear(lfsr.forms[lfsr.leap :], state)
    with m.If(step):
        m.d.sync += state.eq(ahead if stir is None else Cat(ahead[:-1], ahead[-1] ^ stir))
    if restart is not None:
        with m.If(restart):
            m.d.sync += state.eq(start)
    return linear(lfsr.forms[: lfsr.leap], state)
