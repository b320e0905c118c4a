"""Waveform 2's parts, and its description in docs/waveform.md."""

import struct
import zlib
from dataclasses import replace
from hashlib import sha256, shake_128
from pathlib import Path

import numpy as np
import pytest
import reedsolo

from airwaves import noisy, turned
from first_packets import about
from gdmux import BCH, Scheme
from gdmux.radio.waveform import root_raised_cosine
from gdmux_sdr import receive, send
from gdmux_sdr.frames import header
from gdmux_sdr.frames.header import Header, Other
from gdmux_sdr.frames.layout import Layout, repair_for
from gdmux_sdr.frames.modulation import shaped
from gdmux_sdr.frames.settings import Settings
from gdmux_sdr.frames.superframes import LOST, SUSPECT, Packet, labels_of
from gdmux_sdr.frontend.markers import MATCHED_TAPS
from gdmux_sdr.recordings.inlet import ByteReader
from gdmux_sdr.transfer.drafts import Draft
from gdmux_sdr.transfer.repair import Repairer, packets_of

USUAL = Settings.of({"guard": 4})


def sequence(degree, tap, state, count):
    bits = [state >> place & 1 for place in range(degree)]
    while len(bits) < count:
        bits.append(bits[-degree] ^ bits[tap - degree])
    return np.array(bits)


def number(bits):
    return int("".join(map(str, bits[::-1])), 2)


def test_a_receiver_that_follows_the_page(tmp_path):
    """It knows of ours only the demux, the BCH code and the pulse."""
    (file := tmp_path / "é").write_bytes(content := np.random.default_rng(0).bytes(25_000))
    matched = np.convolve(send(file).signal, root_raised_cosine(0.35, 10))[39::4] / 2
    superframes = matched[: len(matched) // 1022 * 1022].reshape(-1, 1022)
    superframes[1::2] *= -1
    places = np.arange(32, 992)
    points = superframes[:, places + places // 33] * 10**0.5
    bits = np.stack(
        [points.real < 0, points.imag < 0, abs(points.real) > 2, abs(points.imag) > 2], 2
    )

    fill = sequence(23, 5, 0x24D3DD, 4 * 960).reshape(960, 4)
    steps = np.diff(bits[0, :945, 0] ^ fill[:945, 0] == 1).reshape(4, 236).astype(int)
    assert (steps == BCH(160, 10).encode(steps[0, :160])).all()
    *fields, crc = map(
        number, np.split(steps[0, :160], np.cumsum([4, 2, 2, 9, 8, 7, 13, 7, 32, 36, 8]))
    )
    assert crc == zlib.crc32(np.packbits(steps[0, :128], bitorder="little"))
    *options, transmission, length, repair = fields
    assert options == [2, 3, 0, 19, 15, 4, 64, 35]
    is_header = (bits == bits[0]).all(axis=(1, 2))
    assert np.flatnonzero(is_header).tolist() == [0, 1, 2, 3, 4, 5 + 64, len(bits) - 1]

    scrambling = sequence(15, 1, 0x41F7, 4 * 960)
    labels = (bits[~is_header] ^ scrambling.reshape(960, 4)) @ [1, 2, 4, 8]
    users = Scheme(guard=4).decode(labels.reshape(-1, 64, 15), correct=0).users.reshape(-1, 352, 2)
    tags, packets = np.split((users @ [1, 16]).astype(np.uint8), [6], axis=1)
    pieces = -(-length // 342)
    parity = -(-pieces * repair // (255 - repair))
    assert (repair, len(packets)) == (32, pieces + parity)
    for n, (tag, packet) in enumerate(zip(tags, packets, strict=True)):
        key = struct.pack("<II", transmission, n)
        assert tag.tobytes() == struct.pack("<IH", n, zlib.crc32(key) & 0xFFFF)
        packet ^= np.frombuffer(shake_128(key).digest(346), np.uint8)
        if n < pieces:
            assert zlib.crc32(key + packet[:-4].tobytes()) == int.from_bytes(packet[-4:], "little")
    code = reedsolo.RSCodec(parity, fcr=1, prim=285)
    assert all(code.encode(word[:pieces].tobytes()) == word.tobytes() for word in packets.T[::50])

    directory = struct.pack("<I32sB", 25_000, sha256(content).digest(), 2) + "é".encode()
    size = struct.pack("<I", len(directory))
    assert packets[:pieces, :-4].tobytes()[:length] == size + directory + content + directory + size
    assert transmission == zlib.crc32(directory)


def filtered(announced, snr_db=99, seed=0):
    samples = np.concatenate(list(shaped([announced.labels()] * 2, announced.settings.waveform)))
    return np.convolve(noisy(turned(samples, 0.01), snr_db, seed=seed), MATCHED_TAPS)[43:]


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "psk8", "qam16"])
def test_the_header_is_read_in_noise_that_leaves_no_frame(modulation):
    settings = header.with_room(Settings.of({"guard": 4, "modulation": modulation}), 2)
    announced = Header(settings, 2**32 - 1, 2**34, 254)
    snr_db = 3 if modulation == "qam16" else 1
    for seed in range(3):
        assert header.read(filtered(announced, snr_db, seed), 0.04) == announced
        assert header.read(filtered(announced, -9, seed).conj(), -0.04) is Other.FRAMES
    assert header.read(filtered(announced).conj(), -0.04) == announced


@pytest.mark.parametrize("change", [{"repair": 255}, {"length": 0}, {"length": 2**34 + 1}])
def test_a_header_that_cannot_be_is_not_followed(change):
    assert header.read(filtered(replace(Header(USUAL, 1, 1, 1), **change)), 0.04) is Other.NEWER


def test_a_newer_version_asks_for_an_upgrade(tmp_path, monkeypatch):
    (tmp_path / "f").touch()
    with monkeypatch.context() as patch:
        patch.setattr(header, "VERSION", 3)
        samples = send(tmp_path / "f").signal
    assert "upgrade gdmux" in receive(samples, tmp_path / "out").failure


@pytest.mark.parametrize("size", [1, 9000, 76_000, 77_000, 200_000, 330_000, 10**6, 2**26])
@pytest.mark.parametrize("share", [None, 0, 0.01, 0.75])
def test_the_spans_hold_every_piece_once_and_the_share_that_was_asked(size, share):
    layout = Layout.of(USUAL, size, repair_for(USUAL, size, share))
    spans = [layout.span(index) for index in range(layout.spans)]
    assert [0, *(span.first + span.packets for span in spans)] == [
        *(span.first for span in spans),
        layout.packets,
    ]
    assert [0, *(s.data.stop for s in spans)] == [*(s.data.start for s in spans), layout.pieces]
    for span in spans[:: max(len(spans) // 9, 1)]:
        assert layout.span_of(span.first) == layout.span_of(span.first + span.packets - 1) == span
        lengths = {len(span.group_of(span.first + group)) for group in range(span.groups)}
        assert layout.parity < min(lengths) <= max(lengths) <= 255
        lost = min(max(layout.packets / 20, 0.5), 50_000 / 1022)
        assert share is not None or span.groups * layout.parity > lost + 4
    excess = 1 - layout.pieces / layout.packets - (0.125 if share is None else share)
    assert 0 <= excess < (0.01 if size > 50_000 else 1)


def announced_and_packets(content, repair):
    announced = Header(USUAL, 7, len(content), repair)
    return announced, np.array(list(packets_of(announced, ByteReader([content]).read)))


def repaired(announced, *receptions):
    repairer, pieces = Repairer(), []
    for rows, doubts in receptions:
        for n, (row, doubt) in enumerate(zip(rows, doubts, strict=True)):
            pieces += repairer.add(Packet(announced, n, row, doubt)) if doubt[0] != LOST else []
        pieces += repairer.settle()
    repairer.close()
    return [(n, data) for _, n, data in sorted(pieces, key=lambda piece: piece[1])]


@pytest.mark.parametrize(
    ("lost", "flagged", "unflagged", "false_flags", "is_whole"),
    [
        (8, 0, 0, 0, 1),
        (0, 8, 0, 0, 1),
        (0, 0, 4, 0, 1),
        (2, 2, 2, 0, 1),
        (0, 0, 4, 9, 1),
        (9, 0, 0, 0, 0),
        (0, 0, 5, 0, 0),
        (7, 0, 1, 0, 0),
    ],
)
def test_the_outer_code_reaches_its_limit_and_gives_nothing_wrong_beyond(
    lost, flagged, unflagged, false_flags, is_whole
):
    rng = np.random.default_rng(0)
    announced, rows = announced_and_packets(content := rng.bytes(342 * 20), 70)
    doubts = np.ones_like(rows)
    # Each packet is hit in a byte of its own too, so that no checksum singles out the worst.
    rows[np.arange(28), 100 + np.arange(28)] ^= lost < 7
    first, second, third, last = np.cumsum([lost, flagged, unflagged, false_flags])
    rows[:third, :50] ^= rng.integers(1, 256, (third, 50), np.uint8)
    doubts[:first], doubts[first:second, :50], doubts[third:last, :50] = LOST, SUSPECT, SUSPECT
    doubts[second:third] = 1
    doubts[third + false_flags :] += 1
    pieces = repaired(announced, (rows, doubts))
    assert all(data == content[342 * n :][:342] for n, data in pieces)
    assert ([n for n, _ in pieces] == list(range(20))) == is_whole


def test_two_noisy_copies_give_what_neither_does():
    rng = np.random.default_rng(0)
    announced, rows = announced_and_packets(rng.bytes(342 * 20), 70)
    copies = []
    for _ in range(2):
        is_wrong = rng.random(rows.shape) < 0.25
        doubts = np.where(is_wrong, SUSPECT, 9).astype(np.uint8)
        copies.append((rows ^ is_wrong * rng.integers(1, 256, rows.shape, np.uint8), doubts))
    assert max(len(repaired(announced, copy)) for copy in copies) < 20
    assert len(repaired(announced, *copies)) == 20


def entry(name, content=b"data"):
    return about(b"", content)[2:] + bytes([len(name)]) + name


@pytest.mark.parametrize(
    ("directory", "saved"),
    [
        (entry(b"../x"), [".._x"]),
        (entry(b"x", b"date"), ["x.partial"]),
        (entry(b"x", b"da") + entry(b"x", b"ta"), ["x", "x.1"]),
        (entry(b"x", b"more data"), ["bundle-00000007.partial"]),
        (entry(b"x")[:-1], ["bundle-00000007.partial"]),
    ],
)
def test_a_directory_from_the_air_is_not_believed(tmp_path, directory, saved):
    size = struct.pack("<I", len(directory))
    announced, rows = announced_and_packets(size + directory + b"data" + directory + size, 1)
    samples = np.concatenate(list(shaped(labels_of(announced, rows), USUAL.waveform)))
    result = receive(samples, tmp_path / "out")
    assert bool(result) == ("partial" not in saved[0])
    files = filter(Path.is_file, tmp_path.rglob("*"))
    assert sorted(path.relative_to(tmp_path / "out").name for path in files) == saved


def test_a_draft_knows_which_bytes_it_has(tmp_path):
    rng, draft, has = np.random.default_rng(0), Draft(tmp_path), np.zeros(200, bool)
    for start, size in rng.integers(0, [190, 9], (60, 2)).tolist():
        assert draft.has(start, start + size) == has[start : start + size].all()
        draft.add(start, b"x" * size)
        has[start : start + size] = True
        assert np.ravel(draft.ranges).tolist() == np.flatnonzero(np.diff(has, prepend=0)).tolist()
