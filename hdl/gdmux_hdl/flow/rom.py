"""Block RAM, and tables in it. An export writes each as a `case`: see `verilog/tables.py`."""

from collections.abc import Sequence

from amaranth.hdl import Module, Value
from amaranth.lib.memory import Memory

_ICE40_RAM_BITS = 4096
# Yosys makes flip-flops of a memory that has no more than 64 bits.
_LEAST_BITS = 65


def block_ram_depth(address_bits: int, width: int) -> int:
    """For so many addresses, or more where synthesis would not else use a block RAM."""
    return 1 << max(address_bits, (_LEAST_BITS // width).bit_length())


def _stored_width(width: int, depth: int) -> int:
    """Yosys 0.71 shuffles the contents of an iCE40 block RAM with XORs, so a bit that a table
    leaves undefined wipes out another in the same word. A table that takes several RAMs must
    therefore fill the last one's words."""
    if width * depth <= _ICE40_RAM_BITS:
        return width
    ram_width = min(max(_ICE40_RAM_BITS // depth, 2), 16)
    return -(-width // ram_width) * ram_width


def rom(
    m: Module, table: Sequence[int], address: Value, name: str, when: Value | None = None
) -> Value:
    """`table[address]`, a clock later. With `when`, it stays until the next such clock."""
    width = max(table).bit_length()
    stored = _stored_width(width, len(table))
    # The filling repeats the entry, since synthesis would take constant bits out again.
    words = [(entry | (entry << width)) % (1 << stored) for entry in table]
    m.submodules[name] = memory = Memory(shape=stored, depth=len(words), init=words)
    reader = memory.read_port()
    reader.data.name = f"{name}_entry"
    m.d.comb += reader.addr.eq(address)
    if when is not None:
        reader.en.name = f"{name}_read"
        m.d.comb += reader.en.eq(when)
    return reader.data[:width]
