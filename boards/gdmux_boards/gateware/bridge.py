"""One end of a bridge, with the board's serial port as its byte stream."""

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.fifo import SyncFIFO
from amaranth.lib.wiring import In, Out

from gdmux import InputError
from gdmux.bridge.parameters import CLOCKS_PER_BIT, Bridge
from gdmux_hdl import BridgeRx, BridgeTx

from .uart import UartReceiver, UartTransmitter

BAUD = 115_200

# The most that the iCEstick's oscillator allows. All boards keep to it, so any two can be joined.
LINE_RATE = 3_000_000

# The bytes come at the pace of the far host's clock, so they must leave a little faster.
_HASTE = 1.01

# A frame must be shorter than a byte on the serial port. Then one byte of buffer is enough.
_MOST_FRAME_BITS = int(10 * LINE_RATE / (BAUD * _HASTE))


def clocks_per_bit(clock_hz: int) -> int:
    if clock_hz % LINE_RATE or clock_hz < CLOCKS_PER_BIT * LINE_RATE:
        raise InputError(
            f"a bridge's line runs at {LINE_RATE / 1e6:g} Mbit/s, so its clock must be 12 MHz or a "
            f"higher multiple of 3 MHz, not {clock_hz / 1e6:g}; choose one with --clock"
        )
    return clock_hz // LINE_RATE


class BridgeSystem(wiring.Component):
    """`bridge` has one byte stream, and its `clocks_per_bit` settles the clock rate."""

    def __init__(self, bridge: Bridge) -> None:
        if (bits := bridge.line.frame_bits) > _MOST_FRAME_BITS:
            raise InputError(
                f"a frame of {bits} bits is too slow for {BAUD:,} baud, which allows "
                f"{_MOST_FRAME_BITS}; give fewer --users"
            )
        self._bridge = bridge
        super().__init__(
            {
                "rx": In(1, init=1),
                "tx": Out(1, init=1),
                "line_in": In(1),
                "line_out": Out(1),
                "pins_in": In(bridge.pins),
                "pins_out": Out(bridge.pins, init=bridge.safe),
                "locked": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bridge = self._bridge
        clock_hz = bridge.clocks_per_bit * LINE_RATE
        shared = {"bytes": 1, "pins": bridge.pins, "clocks_per_bit": bridge.clocks_per_bit}
        m.submodules.from_host = from_host = UartReceiver(round(clock_hz / BAUD))
        m.submodules.outgoing = outgoing = SyncFIFO(width=8, depth=1)
        m.submodules.transmitter = transmitter = BridgeTx(bridge.scheme, **shared)
        m.submodules.receiver = receiver = BridgeRx(
            bridge.scheme, safe=bridge.safe, correct=bridge.correct, **shared
        )
        m.submodules.incoming = incoming = SyncFIFO(width=8, depth=1)
        m.submodules.to_host = to_host = UartTransmitter(int(clock_hz / (BAUD * _HASTE)))

        for source, buffer, sink in (
            (from_host.o, outgoing, transmitter.i[0]),
            (receiver.o[0], incoming, to_host.i),
        ):
            m.d.comb += [buffer.w_data.eq(source.payload), buffer.w_en.eq(source.valid)]
            wiring.connect(m, buffer.r_stream, sink)
        m.d.comb += [
            from_host.rx.eq(self.rx),
            transmitter.pins.eq(self.pins_in),
            self.line_out.eq(transmitter.line),
            receiver.line.eq(self.line_in),
            self.pins_out.eq(receiver.pins),
            self.locked.eq(receiver.locked),
            self.tx.eq(to_host.tx),
        ]
        return m
