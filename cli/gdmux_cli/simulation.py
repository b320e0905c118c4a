"""`gdmux sim`."""

import re
from pathlib import Path
from typing import Any

import click

from gdmux import InputError
from gdmux.files import check_output
from gdmux.formats.source import Source

from . import flags, printing
from .frames import ErrorFlags
from .vectors import input_flag


@flags.core_command
@flags.dut
@input_flag
@flags.source_format
@click.option("-o", "--output", type=flags.PATH, help="With --input: write the answer here.")
@flags.target_format
@click.option("--vectors", "folder", type=flags.PATH, metavar="DIR", help="Run this vector set.")
@flags.frames(None, "Random frames for each kind of traffic. [default: 40]")
@click.option(
    "--exhaustive/--no-exhaustive",
    default=None,
    help="Run every input too. [default: up to 65536 clocks; with --dut, up to 65536 inputs]",
)
@click.option("--waves", is_flag=True, help="Write gdmux_CORE.vcd here.")
@flags.seed
@flags.simulator
@flags.notation
@flags.json
def sim(
    core: str,
    file: Path | None,
    source_format: str | None,
    output: Path | None,
    target_format: str | None,
    folder: Path | None,
    frames: int | None,
    exhaustive: bool | None,
    waves: bool,
    seed: int,
    simulator: str | None,
    notation: str,
    as_json: bool,
    **values: Any,
) -> None:
    """CORE's Verilog against the golden model, on every clock.

    With --input, prints what the hardware answered. `gdmux cores` lists the cores.

    With --dut, runs your own design instead, and says what is wrong with it. Exit status: 0 it
    matches, 1 it does not, 2 that could not be decided.
    """
    from gdmux_hdl.catalog.table import entry_named
    from gdmux_sim import simulate

    to_file = output is not None and str(output) != "-"
    if file is None and (output or target_format):
        raise InputError("--output and --to are for the answer to --input, and there is none")
    if as_json and target_format and not to_file:
        raise InputError("--json and --to would both write standard output; give --output")
    if file and output and to_file:
        designs = [Path(re.sub(r"(?<=\.py):\w*$", "", name)) for name in values["dut"] or ()]
        check_output(output, [Source(file).file, *designs])
    trace = Path(f"gdmux_{core}.vcd") if waves else None
    if trace:
        printing.note(f"waves: {trace}")
    with printing.verdict(as_json), printing.progress() as progress:
        result = simulate(
            core,
            frames=frames,
            exhaustive=exhaustive,
            inputs=file,
            source_format=source_format,
            vectors=folder,
            waves=trace,
            seed=seed,
            simulator=simulator,
            on_note=printing.note,
            progress=progress,
            **values,
        )
    facts = {"passed": True, "core": core, "simulator": result.simulator, "seed": seed}
    if result.ports:
        facts |= {"ports": result.ports, "unchecked": result.unchecked, **printing.causes()}
    if (answer := result.answer) is None:
        facts |= {"latency": result.latency, "cycles": result.cycles, "words": result.words}
        text = f"{result.cycles} clocks and {result.words} output words of {core} match the model"
        if result.ports:
            facts["exhaustive"] = result.exhaustive
            tried = "every input" if result.exhaustive else f"{result.words} output words"
            text = f"the design matches {core} on {tried}, with latency {result.latency}"
        printing.report(facts, as_json, f"PASS: {text} ({result.simulator})")
        return
    if to_file or not as_json:
        answer.write(output, notation, target_format)
    if as_json:
        facts |= {"frames": answer.frames.tolist(), "errors": answer.errors.tolist()}
        if answer.corrected is not None:
            facts["corrected"] = answer.corrected.tolist()
        if answer.trusted is not None:
            facts["trusted"] = answer.trusted.tolist()
        printing.report(facts, True, "")
    else:
        entry = entry_named(core)
        errors = ErrorFlags(symbol="symbol" if entry.symbols or entry.users else "bit")
        errors.add(answer.errors, answer.corrected)
        errors.report()
        if answer.trusted is not None and not answer.trusted.all():
            (doubted,) = (~answer.trusted).nonzero()
            printing.note(
                f"Warning: {len(doubted)} of {len(answer.trusted)} frames are not trusted, first "
                f"frame {doubted[0] + 1}; --json says which"
            )
