"""The mux as the syndrome unit of the (15, 7) BCH code, which corrects two errors."""

from typing import Any

from amaranth.sim import Simulator

from gdmux import Scheme
from gdmux_hdl import Mux

# The code's generator, x^8 + x^7 + x^6 + x^4 + 1, times any message is a codeword. Here the
# message is x^5 + 1.
GENERATOR = 0b111010001
CODEWORD = GENERATOR << 5 ^ GENERATOR
WORDS = {"codeword": CODEWORD, "bits 3 and 9 flipped": CODEWORD ^ 1 << 3 ^ 1 << 9}

unit = Mux(Scheme(users=15, keep=[1, 3]))


async def bench(context: Any) -> None:
    context.set(unit.o.ready, 1)
    context.set(unit.i.valid, 1)
    for title, word in WORDS.items():
        context.set(unit.i.payload, word)
        await context.tick().repeat(unit.latency)
        s3, s1 = divmod(context.get(unit.o.payload), 16)
        print(f"{title}: S1 = {s1}, S3 = {s3}")


simulator = Simulator(unit)
simulator.add_clock(1e-8)
simulator.add_testbench(bench)
simulator.run()
