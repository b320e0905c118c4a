"""All that `gdmux export` writes: the core, vectors, a bench, a FuseSoC file, a VHDL package."""

import json
from importlib import metadata
from pathlib import Path
from typing import Any

from gdmux import InputError
from gdmux.files import check_output, write_files
from gdmux_hdl.verilog.component import vhdl_package
from gdmux_hdl.verilog.export import Export

from ..simulators import harness
from . import generation
from .stimulus import random_frames

_FRAMES = 64

# The outputs that the bench compares, each with its signal there. A vector set holds no others.
_STREAM_OUTPUTS = "s_axis_tready", "m_axis_tdata", "m_axis_tvalid", "m_axis_tlast", "m_axis_tuser"
_COMPARED = {
    "axis": {port: port for port in _STREAM_OUTPUTS},
    "bare": {"o": "word", "err": "status[1]", "corrected": "status[OUT_FLAGS-1:2]"},
}


def _fill(template: str, **values: object) -> str:
    return harness.fill(Path(__file__).with_name(template), **values)


def _memories(name: str, manifest: dict[str, Any]) -> list[dict[str, str]]:
    """The bench's memories that have a file, as testbench_load.v takes them. Each is named after
    the manifest's key that counts its words or says whether it exists."""
    rows = [
        ("input_words", "input", "INPUTS", "IN_BITS"),
        ("expected_words", "expected", "OUTPUTS", "OUT_BITS"),
        ("input_flags", "input_flags", "INPUTS", "IN_FLAGS"),
        ("expected_flags", "expected_flags", "OUTPUTS", "OUT_FLAGS"),
    ]
    return [
        {"memory": memory, "path": f"{name}_vectors/{file}.hex", "count": count, "width": width}
        for memory, file, count, width in rows
        if manifest[memory]
    ]


def _testbench(core: Export, manifest: dict[str, Any]) -> str:
    design, compared = core.design, _COMPARED[core.interface]
    instance = harness.instance(design, {port: port for port in design.inputs} | compared)
    left_open = ", ".join(port for port in design.outputs if port not in compared)
    values: dict[str, object]
    if model := core.clocked:
        values = {"in_bits": core.i.width, "out_bits": core.o.width, "level_bits": 1}
        instance, left_open = harness.clocked_instance(design, model, "inputs", "word"), ""
        driver = _fill("testbench_clocked.v", instance=instance)
    elif core.interface == "axis":
        values = harness.stream_values(design)
        ties = "".join(f"\n  assign {p} = 1'b0;" for p in compared if p not in design.outputs)
        endless = int(not core.i.width)
        driver = _fill("testbench_axis.v", instance=instance + ties, endless=endless)
    else:
        values = {"in_bits": core.i.width, "out_bits": core.o.width}
        values["level_bits"] = design.inputs.get("level", 1)
        tie = "" if "err" in design.outputs else " = 1'b0"
        driver = _fill("testbench_bare.v", instance=instance, tie=tie)
    loads = (_fill("testbench_load.v", **row) for row in _memories(design.name, manifest))
    # A receiver may hunt through all of its input, and a serial core has idle slots.
    silence = manifest["input_words"] if "locked" in design.outputs else core.period
    return _fill(
        "testbench.v",
        **values,
        name=design.name,
        uncompared=f"// Not in the vectors, and not compared: {left_open}.\n" if left_open else "",
        inputs=manifest["input_words"],
        outputs=manifest["expected_words"],
        in_flags=core.i.flags_width,
        out_flags=core.o.flags_width,
        latency=core.latency,
        patience=4 * (silence + core.latency) + 100,
        level=core.options.level if "level" in design.inputs else 0,
        loads="".join(loads),
        driver=driver,
    )


def _fusesoc(core: Export, manifest: dict[str, Any]) -> str:
    name = core.design.name
    paths = (row["path"] for row in _memories(name, manifest))
    return _fill(
        "fusesoc.core",
        name=name,
        version=metadata.version("gdmux"),
        summary=core.entry.summary,
        vectors="\n".join(f"      - {p}: {{file_type: user, copyto: {p}}}" for p in paths),
    )


def write(core: Export, folder: Path) -> list[Path]:
    name = core.design.name
    if core.interface == "axis" and not core.latency:
        raise InputError("--stages 0 is combinational, and needs --interface bare")
    files = [f"{name}.v", f"{name}.json", f"{name}_tb.v", f"{name}.core", f"{name}_pkg.vhd"]
    for file in files:
        check_output(folder / file)
    count = core.entry.frames_of_a_set(core.options, _FRAMES)
    frames = random_frames(core.entry, core.options, count, seed=0)
    manifest = generation.write(folder / f"{name}_vectors", core.entry, core.options, frames)
    description = json.dumps(core.describe(), indent=2) + "\n"
    texts = [core.design.text, description, _testbench(core, manifest), _fusesoc(core, manifest)]
    texts.append(vhdl_package(core.design))
    return [*write_files(folder, dict(zip(files, texts, strict=True))), folder / f"{name}_vectors"]
