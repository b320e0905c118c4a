"""cocotbext-axi's source and sink on an exported core."""

import json
from itertools import cycle
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


@cocotb.test(timeout_time=200, timeout_unit="us")
async def frames_cross(dut):
    case = json.loads(Path("case.json").read_text())
    dut.rst.value = 1
    Clock(dut.clk, 10, "ns").start(start_high=False)
    source = AxiStreamSource(
        AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1
    )
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1)
    source.set_pause_generator(cycle([0, 0, 1, 0, 1, 1, 0]))
    sink.set_pause_generator(cycle([0, 1, 1, 0, 0]))
    await ClockCycles(dut.clk, 3)
    dut.rst.value = 0
    for words in case["sent"]:
        await source.send(words)
    for words, error in zip(case["expected"], case["errors"], strict=True):
        frame = await sink.recv(compact=False)
        assert list(frame.tdata) == words
        assert bool(frame.tuser and frame.tuser[-1]) == error
    await ClockCycles(dut.clk, 50)
    assert sink.empty()
