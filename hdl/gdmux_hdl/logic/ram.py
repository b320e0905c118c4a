"""Delay lines in inferred block RAM, for the bits of a pipeline that only wait.

Each is a circular buffer. One pointer counts the clocks on which the pipeline moves. A line writes
at the pointer and reads a fixed distance behind it, so it works from any value of the pointer,
never reads the address that it writes, and gives only words that it was given.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from amaranth.hdl import Cat, Module, Signal, Value
from amaranth.lib.memory import Memory

from gdmux.algebra.gf2 import transpose

from ..flow.rom import block_ram_depth
from .netlist import Netlist
from .retiming import retime
from .schedule import Schedule, Wait
from .tables import formula

POINTER = "delay_pointer"

# The write and the read take a clock each. The retimer counts on RAM only for longer waits.
_SHORTEST, _LONG = 2, 3
# The widest word of an iCE40 block RAM, and the logic cells that one must save to be worth it.
_WIDTH, _WORTH = 16, 32


def _filled(schedule: Schedule) -> Schedule:
    """Greedily, a RAM at a time. Waits of one length share it, whichever stages they span."""
    waits = [wait for wait in schedule.waits() if wait.clocks >= _SHORTEST]
    waits.sort(key=lambda wait: wait.clocks)
    in_ram: list[Wait] = []
    while waits:
        # Neighbours in this order, for as long as the first of them waits.
        savings = [wait.clocks * min(len(waits) - at, _WIDTH) for at, wait in enumerate(waits)]
        if max(savings) < _WORTH:
            break
        first = savings.index(max(savings))
        in_ram += [w._replace(clocks=waits[first].clocks) for w in waits[first : first + _WIDTH]]
        del waits[first : first + _WIDTH]
    return replace(schedule, in_ram=tuple(sorted(in_ram)))


def _cost(schedule: Schedule) -> int:
    widths = Counter(wait.clocks for wait in schedule.in_ram).values()
    return schedule.cells + _WORTH * sum(-(-width // _WIDTH) for width in widths)


def retime_with_ram(netlist: Netlist) -> Schedule:
    """A long wait may find no RAM worth its while, so the best schedule for registers competes."""
    schedules = (_filled(retime(netlist, long_wait)) for long_wait in (None, _LONG))
    return min(schedules, key=_cost)


def _plus(bits: Sequence[Value], constant: int) -> Value:
    """Modulo 2^len(bits), as a LUT for each bit: a carry chain would take more cells."""
    size = 1 << len(bits)
    sums = [(value + constant) % size for value in range(size)]
    return Cat(formula(table, bits) for table in transpose(sums, len(bits)))


def delay_lines(m: Module, waits: Sequence[Wait], name: str) -> dict[Wait, tuple[Value, Value]]:
    """For each wait, a bit to drive, and the bit on which that appears `clocks` later."""
    lengths = sorted({wait.clocks for wait in waits})
    if not lengths:
        return {}
    pointer = Signal(range(lengths[-1]), name=POINTER)
    m.d.sync += pointer.eq(_plus(list(pointer), 1))
    ends: dict[Wait, tuple[Value, Value]] = {}
    for clocks in lengths:
        word = [wait for wait in waits if wait.clocks == clocks]
        address = pointer[: (clocks - 1).bit_length()]
        depth = block_ram_depth(len(address), len(word))
        memory = Memory(shape=len(word), depth=depth, init=[])
        m.submodules[f"{name}_delay_{clocks}"] = memory
        writer, reader = memory.write_port(), memory.read_port()
        m.d.comb += [
            writer.en.eq(1),
            writer.addr.eq(address),
            reader.addr.eq(_plus(list(address), 1 - clocks)),
        ]
        ends.update(zip(word, zip(writer.data, reader.data, strict=True), strict=True))
    return ends
