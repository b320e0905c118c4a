"""Signals that are there to be read by a person, in the exported Verilog and in the waves."""

from amaranth.hdl import Const, Module, Signal, Value, ValueLike

ATTRIBUTE = "gdmux_probe_"
"""The name follows it, because Amaranth gives a signal's attributes to all its aliases."""


def probe(m: Module, value: Value, name: str) -> Signal:
    """As `logic.wire`, but the export keeps it even if it is an alias or nothing reads it.

    It asks nothing of synthesis, which removes it with any logic that only it needs. `name` is a
    plain identifier, and gets a number if another signal of the module has it too.
    Amaranth leaves out a submodule that is only wiring, and its probes go with it.
    """
    signal = Signal(value.shape(), name=name, attrs={ATTRIBUTE + name: 1})
    m.d.comb += signal.eq(value)
    return signal


def _as_an_operator(value: Value) -> Value:
    """Amaranth makes a port of each register or operator that is read outside a module, whatever
    signals lie between. This is an OR with zero, which the export and synthesis take out."""
    return value.as_unsigned() | Const(0, len(value))


def output_port(m: Module, value: Value, name: str) -> Signal:
    """A probe that leaves the submodule `m` as one port of this name."""
    return probe(m, _as_an_operator(value), name)


def drive(m: Module, port: ValueLike, value: Value) -> None:
    """Sets a component's output so that it is one port, under its own name, in the export too."""
    assert len(value) == len(Value.cast(port)), (port, value.shape())
    m.d.comb += Value.cast(port).eq(_as_an_operator(value))
