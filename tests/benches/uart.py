"""cocotbext-uart as the host of a board's system, at a baud rate that is off."""

import json
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, Timer
from cocotbext.uart import UartSink, UartSource


@cocotb.test()
async def a_packet_back_to_back(dut):
    case = json.loads(Path("case.json").read_text())
    source, sink = UartSource(dut.rx, case["baud"]), UartSink(dut.tx, case["baud"])
    dut.rst.value = 1
    Clock(dut.clk, 2 * round(0.5e12 / case["clock_hz"]), "ps", impl="gpi").start()
    await ClockCycles(dut.clk, 4)
    dut.rst.value = 0
    await Timer(3, "us")
    await source.write(case["request"])
    await source.wait()
    await Timer(12 * len(case["reply"]) + 50, "us")
    assert list(sink.read_nowait()) == case["reply"]
