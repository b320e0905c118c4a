"""Your own Verilog against gdmux's golden model, in your own cocotb bench.

Run `python bench.py`. It needs Icarus and cocotbext-axi, and builds in ./sim_build.
"""

import sys
from itertools import cycle
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from gdmux_sim import Golden, Scoreboard


@cocotb.test(timeout_time=100, timeout_unit="us")
async def matches_the_golden_model(dut):
    dut.rst.value = 1
    Clock(dut.clk, 10, "ns").start(start_high=False)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    source.set_pause_generator(cycle([0, 0, 1]))
    sink.set_pause_generator(cycle([0, 1, 1, 0, 0]))
    await ClockCycles(dut.clk, 3)
    dut.rst.value = 0

    golden = Golden("mux", users=5)
    # Deferred, a mismatch is raised a little later, with the mistake that explains all the answers.
    scoreboard = Scoreboard(golden, defer=True)
    for packet in scoreboard.send(golden.random_frames(100)):
        await source.send(packet.tdata)
    while scoreboard.pending:
        scoreboard.check(await sink.recv())

    # A word too many would come out now.
    await ClockCycles(dut.clk, 20)
    while not sink.empty():
        scoreboard.check(sink.recv_nowait())
    cocotb.log.info("all %d words match", scoreboard.finish())


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=[Path(__file__).with_name("my_mux.v")], hdl_toplevel="my_mux", always=True)
    tests, failed = get_results(runner.test(hdl_toplevel="my_mux", test_module="bench"))
    sys.exit(1 if failed or not tests else 0)
