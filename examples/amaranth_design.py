"""The mux and the demux in an Amaranth design of your own, with a FIFO for a line."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

from gdmux import Scheme
from gdmux_hdl import Demux, Mux

FRAMES = [0x4D16, 0x7FFF, 0, 1, 2, 4, 0x1234, 0x5555]


class Loop(wiring.Component):
    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        users = stream.Signature(scheme.users)
        super().__init__({"i": In(users), "o": Out(users), "error": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.mux = mux = Mux(self.scheme)
        m.submodules.line = line = SyncFIFOBuffered(width=self.scheme.line_width, depth=4)
        m.submodules.demux = demux = Demux(self.scheme)
        wiring.connect(m, wiring.flipped(self.i), mux.i)
        wiring.connect(m, mux.o, line.w_stream)
        wiring.connect(m, line.r_stream, demux.i)
        wiring.connect(m, demux.o, wiring.flipped(self.o))
        m.d.comb += self.error.eq(demux.error)
        return m


loop = Loop(Scheme(users=15, format="packed"))


async def send(context: Any) -> None:
    context.set(loop.i.valid, 1)
    for frame in FRAMES:
        context.set(loop.i.payload, frame)
        await context.tick().until(loop.i.ready)
    context.set(loop.i.valid, 0)


async def receive(context: Any) -> None:
    context.set(loop.o.ready, 1)
    for frame in FRAMES:
        seen = await context.tick().sample(loop.o.payload, loop.error).until(loop.o.valid)
        assert seen == (frame, 0)
    print(f"15 users in, 15 users out: all {len(FRAMES)} frames match")


simulator = Simulator(loop)
simulator.add_clock(1e-8)
simulator.add_testbench(send)
simulator.add_testbench(receive)
simulator.run()
