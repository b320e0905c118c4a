import json
from itertools import product

import numpy as np
import pytest

from faults import FAULTS
from gdmux import GdmuxError
from gdmux_hdl.catalog.behaviour import answer
from gdmux_sim.bench.runner import run_cocotb
from gdmux_sim.simulators import builds
from support import exported, quick_if


def run(core, folder):
    frames = core.entry.stimulus(core.options, core.i, np.random.default_rng(0), 24)
    beats = answer(core.entry.behaviour(core.options), core.i.beats(frames))
    size = core.o.beats_per_frame
    case = {
        "sent": [core.i.words(frame[None]) for frame in frames],
        "expected": [[b.data for b in beats[at : at + size]] for at in range(0, len(beats), size)],
        "errors": [beat.error for beat in beats[size - 1 :: size]],
    }
    (folder / "case.json").write_text(json.dumps(case))
    design = core.design
    command = builds.build_for_cocotb(design.text, design.name, builds.choose(None))
    run_cocotb(command, design.name, "benches.axi", folder)
    return (folder / "results.xml").read_text()


@pytest.mark.parametrize(
    ("name", "arch"),
    quick_if(
        lambda *case: case == ("demux", "serial"),
        product(["mux", "demux", "select"], ["parallel", "serial"]),
    ),
)
def test_ports_work_with_cocotbext_axi(name, arch, tmp_path):
    assert "frames_cross" in run(exported(name, arch=arch), tmp_path)


def test_it_notices_a_dropped_beat(tmp_path):
    with pytest.raises(GdmuxError, match="1 of 1 cocotb tests failed"):
        run(FAULTS["dropped beat"](), tmp_path)
