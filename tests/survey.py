"""What a gdmux offers to programs, as plain data that a later one can be held against.

To record a release, install it and run `python tests/survey.py tests/release/COMMIT`. So that this
works with any release, it imports no private name but the command and the simulated board. A record
holds the vector sets, exports, boards and recordings that were listed here when it was made.
"""

import inspect
import json
import re
import sys
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import click
import numpy as np
from click.testing import CliRunner

from gdmux import Scheme
from gdmux_boards import Connection
from gdmux_boards.host.simulated import simulated_board
from gdmux_cli.main import gdmux

PACKAGES = ("gdmux", "gdmux_sdr", "gdmux_hdl", "gdmux_sim", "gdmux_synth", "gdmux_boards")

# In this order: some use what an earlier one wrote.
REPORTS = (
    "info --users 5",
    "cores",
    "boards",
    "vectors mux -o set --frames 4",
    "check set set/expected.hex",
    "check set set/input.hex",
    "sim squarer --frames 1",
    "sim squarer --input one.txt",
    "run one.txt -o received --users 3",
    "prove squarer",
    "demo",
    "board info --port sim --users 3",
    "board selftest --port sim --users 3",
    "board verify --port sim --users 3",
    "receive air.cu8 --guard 4 -o heard",
    "demodulate air.cu8 --guard 4 -o heard.txt",
)
VECTOR_SETS = {
    "mux": "mux --keep 1,3 --frames 4",
    "serial_demux": "demux --arch serial --format packed --frames 4",
    "multiplier": "multiplier --field 256 --stages 2 --frames 4",
    "link": "link --users 5 --modulation psk8 --level 900 --noise-seed 3 --frames 8",
    "receiver": "receiver --users 3 --interval 2 --frames 3",
    "noise": "noise --frames 8",
    "guarded_demux": "demux --users 7 --guard 3 --erasures --frames 8",
    "guarded_receiver": "receiver --users 5 --guard 2 --interval 2 --frames 2",
    "rs_decoder": "rs_decoder --n 7 --k 3 --frames 5",
    "bch_decoder": "bch_decoder --k 7 --t 2 --extended --frames 8",
    "ternary_mux": "mux --users 8 --field 9 --frames 4",
    "paper_demux": "demux --users 3 --arch paper --frames 4",
    "soft_link": "link --users 7 --guard 2 --soft --level 900 --frames 16",
    "bridge_tx": "bridge_tx --users 7 --guard 4 --bytes 1 --frames 4",
    "bridge_rx": "bridge_rx --users 7 --guard 4 --bytes 1 --frames 40",
    "modulator": "modulator --interval 2 --frames 40",
    "demodulator": "demodulator --interval 2 --frames 80",
}
# Exports that have ports which their core's default has not.
OTHER_EXPORTS = (
    "demux --users 7 --guard 2 --erasures",
    "demux --users 7 --guard 2 --erasures --interface bare",
    "demux --guard 4 --arch serial",
    "receiver --guard 4",
    "link --guard 4",
    "rs_decoder --erasures",
    "rs_decoder --n 7 --k 3 --arch parallel --erasures --interface bare",
    "demux --arch paper",
    "receiver --guard 4 --soft",
    "bridge_tx --bytes 2",
    "bridge_rx --bytes 2",
)
# For each version of the host protocol: the scheme, and the test patterns of soft decisions.
BOARDS = {
    "board": (Scheme(5), None),
    "guarded_board": (Scheme(7, guard=2), None),
    "soft_board": (Scheme(7, guard=2), 4),
}
SENT = {"a.txt": b"The first user's file.\n", "b.bin": bytes(range(250, 256))}
FRAMES = "".join(f"{' '.join(f'{number * 2731:015b}')}\n" for number in range(12))
# Each recording: what it holds, and the options of both ends.
RECORDINGS = {
    "files.sigmf": (SENT, "--users 7 --guard 2 --interval 16 --sps 2"),
    "files.cu8": (SENT, "--guard 4 --sps 2"),
    "audio.wav": (SENT, "--users 7 --guard 2 --symbol-rate 12000 --carrier 10000"),
    "frames.ci8": (FRAMES, "--modulation qpsk --interval 16 --sps 2"),
}
# Each stored file, and the command that writes it into the folder `out`.
RESULTS = {
    "gdmux_demux.json": "export demux --users 5 -o out",
    "ber.json": "ber --ebn0 4,8 --frames 5000 -o out/ber.json",
    "ber.csv": "ber --ebn0 4,8 --frames 5000 -o out/ber.csv",
    "bench.json": "bench mux --family ice40 --seeds 1 -o out",
    "report.json": "build icestick --users 3 -o out",
}


def run(command):
    return CliRunner().invoke(gdmux, command.split(), catch_exceptions=False).stdout


def parameters(function):
    return [
        [
            p.name,
            p.kind.name,
            None if p.default is p.empty else re.sub(" at 0x.*", "", repr(p.default)),
        ]
        for p in inspect.signature(function).parameters.values()
    ]


def _members(name, kind):
    """Those that gdmux itself gives a class. An attribute or a property has no parameters."""
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("gdmux"):
            for member in (*vars(base).get("__annotations__", ()), *vars(base)):
                value = getattr(kind, member, None)
                if not member.startswith("_") or member in ("__init__", "__enter__", "__exit__"):
                    yield f"{name}.{member}", parameters(value) if callable(value) else None


def names():
    """Each public name, with its parameters."""
    found = {}
    for package in PACKAGES:
        try:
            module = import_module(package)
        except ModuleNotFoundError:
            continue
        public = [n for n in dir(module) if n[0] != "_" and callable(getattr(module, n))]
        for name in getattr(module, "__all__", public):
            value, path = getattr(module, name), f"{package}.{name}"
            if inspect.isclass(value):
                found[path] = None
                found.update(_members(path, value))
            else:
                found[path] = parameters(value)
    return found


def flags(command=gdmux, path="gdmux"):
    """For each command, its flags with their choices."""
    context = click.Context(command, resilient_parsing=True)
    command.parse_args(context, [])
    found = {path: {}}
    for param in command.get_params(context):
        for flag in (*param.opts, *param.secondary_opts):
            if isinstance(param, click.Option) and flag not in ("-h", "--help"):
                found[path][flag] = list(getattr(param.type, "choices", ()))
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{path} {name}")
    return found


def keys(value, path=""):
    """The path of every key in a JSON value."""
    if isinstance(value, list):
        return sorted({key for item in value for key in keys(item, f"{path}[]")})
    if isinstance(value, dict):
        inner = (key for name, item in value.items() for key in keys(item, f"{path}.{name}"))
        return sorted({*(f"{path}.{name}" for name in value), *inner})
    return []


def report_keys():
    """Writes into the current folder."""
    Path("one.txt").write_text("7\n")
    run("send one.txt --guard 4 -o air.cu8")
    return {command: keys(json.loads(run(f"{command} --json"))) for command in REPORTS}


def ports(arguments):
    """Name, direction and width, in the Verilog's order. Writes into the current folder."""
    facts = json.loads(run(f"export {arguments} --effort 0 --name top -o ports --json"))
    text = re.sub(r"//.*", "", Path("ports/top.v").read_text())
    header = re.search(r"module top\s*\((.*?)\);", text, re.S)[1]
    sides = {
        name: [side, facts[side][name]] for side in ("inputs", "outputs") for name in facts[side]
    }
    return {
        name: " ".join(map(str, sides[name])) for name in (p.split()[-1] for p in header.split(","))
    }


def _exports():
    for core in json.loads(run("cores --json"))["cores"]:
        yield core["core"]
        if "arch" in core["options"]:
            yield f"{core['core']} --arch serial"
        if run(f"export {core['core']} --interface bare --effort 0 -o ports"):
            yield f"{core['core']} --interface bare"
    yield from OTHER_EXPORTS


def conversation(port):
    """What a host learns from each kind of request to a board."""
    with patch("secrets.randbelow", return_value=0), Connection(port) as board:
        board.selftest()
        users = [[0, 1, 1, 0, 1], [1, 1, 0, 0, 0]]
        scheme = board.info.scheme
        line = [np.resize([first, 11], len(scheme.widths)) % scheme.field.order for first in (1, 2)]
        (point,) = board.ber([2], frames=100)
        return {
            "scheme": scheme.arguments(),
            "modulation": board.info.modulation,
            "line": board.encode(users).tolist(),
            "decoded": [part.tolist() for part in board.decode(line)],
            "noisy": board.run(users, ebn0_db=-3).tolist(),
            "counts": [
                point[key] for key in ("frames", "line_errors", "frame_errors", "bit_errors")
            ],
        }


def _recorded_conversation(scheme, patterns):
    port, replies = simulated_board(scheme, "qam16", patterns=patterns), {}
    write, read = port.write, port.read

    def noting_write(data):
        replies[data.hex()] = ""
        write(data)

    def noting_read(seconds):
        data = read(seconds)
        replies[next(reversed(replies))] += data.hex()
        return data

    port.write, port.read = noting_write, noting_read
    return {"learnt": conversation(port), "replies": replies}


def _lines(mapping):
    """JSON with a line for each key, so that it is short and a difference is easy to read."""
    rows = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    return "{\n" + ",\n".join(rows) + "\n}\n"


def _record_signals(folder):
    for name, content in SENT.items():
        Path(name).write_bytes(content)
    Path("frames.txt").write_text(FRAMES)
    folder.mkdir(exist_ok=True)
    for name, (content, options) in RECORDINGS.items():
        command = f"send {' '.join(SENT)}" if content is SENT else "modulate frames.txt"
        run(f"{command} {options} -o {folder / name}")


def record(folder):
    (folder / "results").mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as scratch, chdir(scratch):
        every_port = {arguments: ports(arguments) for arguments in _exports()}
        parts = {"names": names(), "flags": flags(), "keys": report_keys(), "ports": every_port}
        parts |= {name: _recorded_conversation(*board) for name, board in BOARDS.items()}
        for name, part in parts.items():
            (folder / f"{name}.json").write_text(_lines(part))
        for name, arguments in VECTOR_SETS.items():
            run(f"vectors {arguments} -o {folder / 'vectors' / name}")
        _record_signals(folder / "recordings")
        for name, command in RESULTS.items():
            run(command)
            (folder / "results" / name).write_bytes(Path("out", name).read_bytes())


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
