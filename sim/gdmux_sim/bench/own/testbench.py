"""The cocotb test that puts the driver on bench.v. It runs inside the simulator."""

import pickle
from pathlib import Path
from time import monotonic
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.handle import Immediate
from cocotb.triggers import Timer

from ..testbench import JOB, OUTCOME, PROGRESS
from .driver import Driver

# In ns. The inputs change this long after a rising edge and the outputs are sampled this long
# before one, so that neither a design's delays nor its blocking assignments make a race.
_PERIOD, _MARGIN = 100, 10
_REPORT_SECONDS = 0.25


@cocotb.test()
async def every_clock(dut: Any) -> None:
    plan = pickle.loads(Path(JOB).read_bytes())
    driver, period, margin = Driver(plan), Timer(_PERIOD, "ns"), Timer(_MARGIN, "ns")
    record, clocks, drive, sensed = driver.record, driver.clocks(), dut.drive, dut.sensed
    drive.value, dut.clk.value = 0, 0
    for clock in (dut.sample, dut.clk):
        await margin
        Clock(clock, _PERIOD, "ns", impl="gpi").start()
    await margin
    start = reported = monotonic()
    try:
        word, valid, ready, reset, expected = next(clocks)
        while True:
            words = (expected << plan.in_bits) | word
            drive.value = Immediate((words << 3) | (reset << 2) | (ready << 1) | valid)
            await period
            bits = str(sensed.value)
            record.cycles += 1
            word, valid, ready, reset, expected = clocks.send((bits[0], bits[1], bits[2:]))
            if monotonic() > reported + _REPORT_SECONDS:
                reported = monotonic()
                # The design's own text may have left a line open.
                print(f"\n{PROGRESS}", sum(map(len, record.seen)), flush=True)
    except StopIteration:
        record.seconds = monotonic() - start
    Path(OUTCOME).write_bytes(pickle.dumps(record))
