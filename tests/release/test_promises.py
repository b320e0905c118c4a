"""Programs, files and boards of each release keep working. `survey.py` made the records."""

import csv
import json
import shutil
from itertools import count
from pathlib import Path

import pytest

import survey
from gdmux import GdmuxError
from gdmux_boards.kinds.table import OPTIONS as BUILD_OPTIONS
from gdmux_hdl.catalog.behaviour import answer
from gdmux_sim.vectors.sets import VectorSet

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
# They come after all released ports, so an instance that does not name them still works.
ADDED_OUTPUTS = {"receiver": {"trusted": "outputs 1"}}
# The same seed now gives these a better stimulus. Their stored words must pass all the same.
NEW_STIMULUS = ("bridge_rx", "bridge_tx", "demodulator")


def stored(pattern):
    """What each release has of that name. A file that has not changed is there once."""
    found = {}
    for path in (path for release in RELEASES for path in sorted(release.glob(pattern))):
        content = b"".join(file.read_bytes() for file in sorted(path.glob("*")) or [path])
        name = "-".join(path.relative_to(Path(__file__).parent).parts)
        found.setdefault(content, pytest.param(path, id=name))
    return list(found.values())


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


def accepts_every_call(old, new):
    """Whether a function with the `new` parameters takes all that the `old` ones took."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            return False
        new_place, new_kind, new_default = now.pop(name)
        if kind != "KEYWORD_ONLY" and (new_place, new_kind) != (place, kind):
            return False
        # None may take a default's place, to tell "not given" from the value that it stands for.
        if default is not None and new_default not in (default, "None"):
            return False
    return all(default is not None or kind.startswith("VAR") for _, kind, default in now.values())


def broken_names(old, new):
    return [
        name
        for name, parameters in old.items()
        if name not in new or (parameters and not accepts_every_call(parameters, new[name] or []))
    ]


def broken_flags(old, new):
    return [
        f"{command} {flag}"
        for command, flags in old.items()
        for flag, choices in flags.items()
        if flag not in new.get(command, {}) or not set(choices) <= set(new[command][flag])
    ]


def test_public_names_and_signatures(release):
    names = survey.names()
    # It takes these through its **options.
    names["gdmux_boards.build"] += [[n, "KEYWORD_ONLY", repr(d)] for n, d in BUILD_OPTIONS.items()]
    assert broken_names(recorded(release, "names"), names) == []


def test_flags(release):
    assert broken_flags(recorded(release, "flags"), survey.flags()) == []


@pytest.mark.parametrize(
    ("later", "fits"),
    [
        (lambda a, b=1, c=2, *, k=3, more=4: None, True),
        (lambda b, a=1, *, k=3: None, False),
        (lambda a, *, b=1, k=3: None, False),
        (lambda a, b=2, *, k=3: None, False),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, k=3, needed: None, False),
    ],
)
def test_a_changed_signature_is_noticed(later, fits):
    old = {"f": survey.parameters(lambda a, b=1, *, k=3: None)}
    assert broken_names(old, {"f": survey.parameters(later)}) == ([] if fits else ["f"])
    assert broken_names(old, {}) == ["f"]


def test_a_lost_flag_or_choice_is_noticed():
    old = {"sim": {"--arch": ["parallel", "serial"], "--waves": []}}
    assert broken_flags(old, {"sim": {"--arch": ["parallel"]}}) == ["sim --arch", "sim --waves"]


@pytest.mark.slow
def test_json_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    new = survey.report_keys()
    for release in RELEASES:
        for command, old in recorded(release, "keys").items():
            assert set(old) - set(new[command]) == set(), command


@pytest.mark.parametrize(
    "arguments",
    [
        pytest.param(arguments, marks=[] if arguments == "demux" else pytest.mark.slow)
        for arguments in {key: None for release in RELEASES for key in recorded(release, "ports")}
    ],
)
def test_ports_and_their_order(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    new = list(survey.ports(arguments).items())
    for old in filter(None, (recorded(release, "ports").get(arguments) for release in RELEASES)):
        assert new == list((old | ADDED_OUTPUTS.get(arguments.split()[0], {})).items())


@pytest.mark.parametrize("folder", stored("vectors/*"))
def test_stored_vectors_are_the_models(folder, gdmux):
    assert "PASS" in gdmux("check", folder, folder / "expected.hex").stdout
    vectors = VectorSet.open(folder)
    given, expected = (vectors.beats(side, 10_000) for side in ("input", "expected"))
    assert len({beat.data for beat in expected}) > 2
    vectors.check_beats("the model", answer(vectors.entry.behaviour(vectors.options), given))
    if folder.name not in NEW_STIMULUS:
        gdmux("vectors", survey.VECTOR_SETS[folder.name], "-o again")
        for old in folder.glob("*.hex"):
            assert Path("again", old.name).read_text() == old.read_text()
        assert recorded(folder, "manifest") == recorded(Path("again"), "manifest")


@pytest.mark.slow
@pytest.mark.parametrize("folder", stored("vectors/*"))
def test_stored_vectors_are_the_hardwares(folder, gdmux):
    core = recorded(folder, "manifest")["core"]
    assert "PASS" in gdmux("sim", core, "--effort 0 --vectors", folder).stdout


@pytest.mark.parametrize("path", stored("recordings/*"))
def test_stored_recordings_are_received_whole(path, gdmux):
    content, options = survey.RECORDINGS[path.name]
    # SigMF carries its own.
    options = "" if path.suffix == ".sigmf" else options
    if content is survey.FRAMES:
        assert gdmux("demodulate", path, options).stdout == content
    else:
        gdmux("receive", path, options, "-o heard")
        assert {file.name: file.read_bytes() for file in Path("heard").iterdir()} == content


@pytest.mark.slow
def test_a_damaged_stored_set_is_noticed(gdmux):
    shutil.copytree(RELEASES[0] / "vectors/mux", "set")
    words = Path("set/expected.hex").read_text().split()
    Path("set/expected.hex").write_text("\n".join(reversed(words)))
    gdmux("sim mux --vectors set", status=1)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name, marks=[pytest.mark.slow] if name in ("bench.json", "report.json") else []
        )
        for name in survey.RESULTS
    ],
)
def test_result_files_keep_their_version_and_every_field(gdmux, name):
    gdmux(survey.RESULTS[name])
    for release in RELEASES:
        texts = [(folder / name).read_text() for folder in (release / "results", Path("out"))]
        if name.endswith(".csv"):
            old, new = (next(csv.DictReader(text.splitlines())) for text in texts)
            assert list(new)[: len(old)] == list(old)
            assert new["bit_errors"] == old["bit_errors"]
        else:
            old, new = map(json.loads, texts)
            assert set(survey.keys(old)) - set(survey.keys(new)) == set()
        assert new["format_version"] == old["format_version"]


class RecordedBoard:
    """A port that gives a released board's very bytes, for the very bytes that it was sent."""

    name, slack = "the recorded board", 10

    def __init__(self, replies):
        self._replies, self._waiting, self._clock = replies, b"", count()

    def write(self, data):
        self._waiting = bytes.fromhex(self._replies.get(data.hex(), ""))

    def read(self, seconds):
        data, self._waiting = self._waiting, b""
        return data

    def now(self):
        return next(self._clock)

    def close(self):
        self._replies = {}


@pytest.mark.parametrize("path", stored("*board.json"))
def test_the_host_drives_a_released_board(path):
    board = json.loads(path.read_text())
    assert survey.conversation(RecordedBoard(board["replies"])) == board["learnt"]
    board["replies"].popitem()
    with pytest.raises(GdmuxError, match="stopped answering"):
        survey.conversation(RecordedBoard(board["replies"]))
