"""Block RAM for what must wait while a frame is being decoded."""

from amaranth.hdl import Cat, Const, Module, Signal, Value
from amaranth.lib.memory import Memory

from ...flow.rom import block_ram_depth

NO_INDEX = Const(0, 0)


def bank_counter(m: Module, bits: int, frame_ends: Value, name: str) -> Signal:
    """Each frame has a bank in every store, and each step of the work counts its frames."""
    bank = Signal(bits, name=f"{name}_bank")
    with m.If(frame_ends):
        m.d.sync += bank.eq(bank + 1)
    return bank


class Store:
    """Writes `word` at `index` of `bank`, in the clocks with `when`."""

    def __init__(
        self, m: Module, word: Value, index: Value, bank: Value, when: Value, name: str
    ) -> None:
        self._m, self._bank, self._name = m, bank, name
        address = Cat(index, bank)
        depth = block_ram_depth(len(address), len(word))
        m.submodules[name] = self._memory = Memory(shape=len(word), depth=depth, init=[])
        writer = self._memory.write_port()
        m.d.comb += [writer.addr.eq(address), writer.data.eq(word), writer.en.eq(when)]

    def read(self, index: Value, bank: Value, when: Value) -> Value:
        """The word, from the next clock until the next read."""
        name = f"{self._name}_{len(self._memory.read_ports)}"
        reader = self._memory.read_port()
        reader.data.name, reader.en.name = f"{name}_word", f"{name}_read"
        # Seeing that no address is read as it is written, synthesis builds no bypass for that.
        self._m.d.comb += [
            reader.addr.eq(Cat(index, bank)),
            reader.en.eq(when & (bank != self._bank)),
        ]
        return reader.data
