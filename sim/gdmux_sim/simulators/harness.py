"""What the plain Verilog harnesses share: a core's instance, with a wire for every port."""

from collections.abc import Sequence
from pathlib import Path
from string import Template

from gdmux_hdl.catalog.behaviour import Clocked, spans
from gdmux_hdl.verilog.convert import Design
from gdmux_hdl.verilog.export import Export


class _Template(Template):
    # Verilog has its own uses for $.
    delimiter = "§"


def fill(template: Path, **values: object) -> str:
    return _Template(template.read_text("utf-8")).substitute(values)


def instance(design: Design, signals: dict[str, str], name: str = "core") -> str:
    """Connects each port to `signals[port]`, or leaves it open."""
    ports = (f"    .{port}({signals.get(port, '')})" for port in design.inputs | design.outputs)
    return f"{design.name} {name} (\n" + ",\n".join(ports) + "\n  );"


def stream_values(design: Design) -> dict[str, object]:
    """For a template with the signals of an AXI4-Stream source and sink, and `level`."""
    ports = design.inputs | design.outputs
    signals = {port: port for port in ports if port not in ("locked", "trusted")}
    absent = [
        port for port in ("s_axis_tready", "m_axis_tlast", "m_axis_tuser") if port not in ports
    ]
    ties = "".join(f"\n  assign {port} = 1'b0;" for port in absent)
    return {
        "instance": instance(design, signals) + ties,
        "in_bits": ports.get("s_axis_tdata", 8),
        "out_bits": ports["m_axis_tdata"],
        "in_user_bits": ports.get("s_axis_tuser", 1),
        "out_user_bits": ports.get("m_axis_tuser", 1),
        "level_bits": ports.get("level", 1),
    }


def clocked_instance(design: Design, model: Clocked, inputs: str, outputs: str) -> str:
    """With all its inputs taken from one word, and all its outputs in another."""
    signals = {"clk": "clk", "rst": "rst"}
    for word, widths in ((inputs, model.inputs), (outputs, model.outputs)):
        signals |= {port: f"{word}[{at.stop - 1}:{at.start}]" for port, at in spans(widths).items()}
    return instance(design, signals)


def declared(inputs: dict[str, int], outputs: dict[str, int]) -> str:
    ports = [f"input [{width - 1}:0] {port}" for port, width in inputs.items()]
    return ", ".join(ports + [f"output [{width - 1}:0] {port}" for port, width in outputs.items()])


def _clock_by_clock(design: Design, model: Clocked) -> Design:
    inputs = {"clk": 1, "rst": 1, "s_axis_tvalid": 1, "m_axis_tready": 1}
    inputs["s_axis_tdata"] = model.i.width + -model.i.width % 8
    outputs = {"s_axis_tready": 1, "m_axis_tvalid": 1}
    outputs["m_axis_tdata"] = model.o.width + -model.o.width % 8
    text = fill(
        Path(__file__).with_name("clocked.v"),
        ports=declared(inputs, outputs),
        out_bits=model.o.width,
        instance=clocked_instance(design, model, "s_axis_tdata", "outputs"),
    )
    return Design("gdmux_clocked", design.text + text, inputs, outputs)


def streaming(core: Export) -> Design:
    """The core's design, inside AXI4-Stream ports if it has none, for a sink that never stalls."""
    design = core.design
    if model := core.clocked:
        return _clock_by_clock(design, model)
    if core.interface == "axis":
        return design
    inputs = {"clk": 1, "rst": 1, "s_axis_tvalid": 1, "m_axis_tready": 1}
    inputs |= {"s_axis_tdata": core.i.width, "s_axis_tuser": design.inputs.get("erased", 1)}
    inputs["level"] = design.inputs.get("level", 1)
    outputs = {"s_axis_tready": 1, "m_axis_tvalid": 1, "m_axis_tuser": 1 + core.o.count_bits}
    outputs["m_axis_tdata"] = core.o.width + -core.o.width % 8
    inputs["s_axis_tdata"] += -core.i.width % 8
    signals = {"clk": "clk", "level": "level", "erased": "s_axis_tuser", "o": "o"}
    signals |= {"i": f"s_axis_tdata[{core.i.width - 1}:0]", "err": "m_axis_tuser[0]"}
    signals["corrected"] = f"m_axis_tuser[{core.o.count_bits}:1]"
    text = fill(
        Path(__file__).with_name("streaming.v"),
        ports=declared(inputs, outputs),
        latency=core.latency,
        out_bits=core.o.width,
        instance=instance(design, signals),
        tie="" if "err" in design.outputs else "assign m_axis_tuser = 0;",
    )
    return Design("gdmux_streaming", design.text + text, inputs, outputs)


def side_by_side(designs: Sequence[Design], name: str) -> Design:
    """Unconnected designs in one top module. Each port has its design's name and _ before it."""
    inputs = {f"{d.name}_{port}": width for d in designs for port, width in d.inputs.items()}
    outputs = {f"{d.name}_{port}": width for d in designs for port, width in d.outputs.items()}
    lines = [design.text for design in designs] + [f"module {name}({declared(inputs, outputs)});"]
    for number, design in enumerate(designs):
        signals = {port: f"{design.name}_{port}" for port in design.inputs | design.outputs}
        lines.append(instance(design, signals, f"core{number}"))
    return Design(name, "\n".join([*lines, "endmodule\n"]), inputs, outputs)
