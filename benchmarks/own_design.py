"""From an edit of a 15-user mux to the verdict of `sim --dut` and `prove --dut`, once warm."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from commands import timed

MOST_SECONDS, RUNS = 5, 3
MUX = (Path(__file__).parent.parent / "examples/paper/mux.v").read_text(encoding="utf-8")

slowest = 0.0
with TemporaryDirectory() as folder:
    for command in ("sim", "prove"):
        seconds = []
        # The first run warms the tools. Each has a new text, so that no build can be used again.
        for edit in range(RUNS + 1):
            Path(folder, "mux.v").write_text(f"{MUX}// {folder} {edit}\n", encoding="utf-8")
            seconds.append(timed(f"{command} mux --dut mux.v", folder))
        best = min(seconds[1:])
        slowest = max(slowest, best.wall)
        print(
            f"gdmux {command} mux --dut, best of {RUNS}: {best.wall:.1f} s, {best.cpu:.1f} s of CPU"
        )
print(f"target: at most {MOST_SECONDS} s")
sys.exit(slowest > MOST_SECONDS)
