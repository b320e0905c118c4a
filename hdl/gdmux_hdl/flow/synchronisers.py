"""The registers that take an asynchronous input, marked for the vendors' tools.

Unmarked, a tool may merge them, retime them or pack them into a shift register, and leave a
metastable value too little time to settle.
"""

from typing import Any

from amaranth.hdl import Module, Signal, Value
from amaranth.lib.cdc import FFSynchronizer

NAME = "gdmux_sync"
"""With a stage's number, from 1. An export's marks and timing constraints go by it."""

# Vivado's, from UG912, and Quartus', from its Settings File Reference Manual.
ATTRIBUTES = {
    "ASYNC_REG": "TRUE",
    "altera_attribute": "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS",
}


def stage(like: Value, number: int, **options: Any) -> Signal:
    """A register of a synchroniser. `options` are those of `Signal`."""
    return Signal(like.shape(), name=f"{NAME}_{number}", attrs=ATTRIBUTES, **options)


def marked(synchroniser: FFSynchronizer) -> Module:
    """Its logic, for a platform's `get_ff_sync`."""
    m, value = Module(), synchroniser.i
    options = {"init": synchroniser._init, "reset_less": synchroniser._reset_less}
    for number in range(1, synchroniser._stages + 1):
        register = stage(value, number, **options)
        m.d[synchroniser._o_domain] += register.eq(value)
        value = register
    m.d.comb += synchroniser.o.eq(value)
    return m
