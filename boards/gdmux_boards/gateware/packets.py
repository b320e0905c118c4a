"""SLIP framing with a CRC-32, between the UART and the commands."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..protocol import (
    CRC_BYTES,
    END,
    ESCAPE,
    ESCAPED_END,
    ESCAPED_ESCAPE,
    HEADER_BYTES,
    MAX_REQUEST,
)


class PacketReceiver(wiring.Component):
    """Stores a packet, and offers it on `o` only once its CRC has passed.

    `held` is high from then until `release`; a packet that overlaps that time is dropped, and
    `interrupted` pulses. `more` says whether bytes of the held packet are still to come.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "i": In(stream.Signature(8, always_ready=True)),
                "o": Out(stream.Signature(8)),
                "held": Out(1),
                "more": Out(1),
                "interrupted": Out(1),
                "release": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC32_ISO_HDLC(8).create()
        m.submodules.store = store = Memory(shape=8, depth=MAX_REQUEST + 1, init=[])
        write, read = store.write_port(), store.read_port()
        length, size = Signal(range(MAX_REQUEST + 1)), Signal(range(MAX_REQUEST + 1))
        escaped, spoiled, stored, ended, intact = (Signal() for _ in range(5))
        byte, arrived = self.i.payload, self.i.valid

        m.d.sync += [
            write.data.eq(Mux(escaped, Mux(byte == ESCAPED_END, END, ESCAPE), byte)),
            stored.eq(arrived & (byte != END) & (byte != ESCAPE)),
            ended.eq(arrived & (byte == END)),
            intact.eq(crc.match_detected & ~spoiled & (length >= HEADER_BYTES + CRC_BYTES)),
        ]
        with m.If(arrived):
            m.d.sync += escaped.eq(byte == ESCAPE)
        m.d.comb += [
            write.addr.eq(length),
            write.en.eq(stored & ~self.held),
            crc.data.eq(write.data),
            crc.valid.eq(stored),
            crc.start.eq(ended),
            self.interrupted.eq(stored & self.held),
        ]
        with m.If(stored):
            m.d.sync += length.eq(length + 1)
            with m.If(self.held | (length == MAX_REQUEST)):
                m.d.sync += spoiled.eq(1)

        # The store and `more` both answer a clock after the address moves.
        settled = Signal()
        m.d.sync += [settled.eq(self.held), self.more.eq(read.addr != size)]
        m.d.comb += [self.o.valid.eq(settled & self.more), self.o.payload.eq(read.data)]
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [read.addr.eq(read.addr + 1), settled.eq(0)]
        with m.If(self.release):
            m.d.sync += [self.held.eq(0), settled.eq(0)]
        with m.If(ended):
            m.d.sync += [length.eq(0), spoiled.eq(0)]
            with m.If(intact):
                m.d.sync += [self.held.eq(1), read.addr.eq(0), size.eq(length - CRC_BYTES)]
        return m


class PacketTransmitter(wiring.Component):
    """A beat with `close` high carries no byte: it ends the packet, with its CRC."""

    def __init__(self) -> None:
        super().__init__(
            {"i": In(stream.Signature(8)), "close": In(1), "o": Out(stream.Signature(8))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC32_ISO_HDLC(8).create()
        byte, place = Signal(8), Signal(range(CRC_BYTES))
        closing, counted = Signal(), Signal()
        m.d.sync += counted.eq(0)
        m.d.comb += [crc.data.eq(byte), crc.valid.eq(counted)]

        def send(value: object, then: str) -> None:
            with m.If(~self.o.valid):
                m.d.sync += [self.o.payload.eq(value), self.o.valid.eq(1)]
                m.next = then

        with m.If(self.o.ready):
            m.d.sync += self.o.valid.eq(0)
        with m.FSM():
            with m.State("idle"):
                m.d.comb += crc.start.eq(1)
                with m.If(self.i.valid):
                    send(END, "take")
            with m.State("take"):
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid):
                    m.d.sync += [byte.eq(self.i.payload), closing.eq(self.close)]
                    m.d.sync += counted.eq(~self.close)
                    with m.If(self.close):
                        m.next = "crc"
                    with m.Else():
                        m.next = "examine"
            with m.State("crc"):
                m.d.sync += [byte.eq(crc.crc.word_select(place, 8)), place.eq(place + 1)]
                m.next = "examine"
            with m.State("examine"):
                with m.If((byte == END) | (byte == ESCAPE)):
                    m.next = "escape"
                with m.Else():
                    m.next = "send"
            with m.State("escape"):
                with m.If(~self.o.valid):
                    m.d.sync += byte.eq(Mux(byte == END, ESCAPED_END, ESCAPED_ESCAPE))
                send(ESCAPE, "send")
            with m.State("send"):
                send(byte, "next")
            with m.State("next"):
                with m.If(~closing):
                    m.next = "take"
                with m.Elif(place != 0):
                    m.next = "crc"
                with m.Else():
                    send(END, "idle")
        return m
