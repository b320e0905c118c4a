"""`demodulate` gives every frame and no other, or else says what is in doubt."""

import json
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from gdmux import InputError, Scheme
from gdmux_sdr import demodulate
from gdmux_sdr.frames import modulation
from gdmux_sdr.frames.fill import Fill
from gdmux_sdr.frames.settings import Settings
from gdmux_sdr.recordings import raw

SUPERFRAME, LEAD_IN = 4 * 362, 12
"""With the default options: the samples of a superframe, and the superframes before the frames."""


def sent(count, **options):
    """The frames, and their samples."""
    settings = Settings.of(options)
    widths = settings.scheme.user_widths
    users = np.random.default_rng(0).integers(0, 2 ** widths[0], (count, len(widths)))
    return users, samples_of(users, settings)


def samples_of(users, settings):
    return np.concatenate(list(modulation.modulated([users], settings.scheme, settings.waveform)))


def heard(parts, piece=1 << 16, **options):
    """The frames, and the warnings."""
    with patch.object(raw, "BLOCK", piece):
        result = demodulate(np.concatenate(parts), **options)
    return result.users, result.warnings


def demodulated(gdmux, samples):
    """The report, the frames and their flags. `--strict` must fail, and still write them."""
    samples.tofile("s.cf32")
    result = gdmux("demodulate s.cf32 -o out.npy --flags flags.txt --json --strict", status=1)
    return json.loads(result.stdout), np.load("out.npy"), np.loadtxt("flags.txt", int)


@pytest.mark.parametrize(
    ("count", "options"),
    [
        *((count, {}) for count in (1, 38, 39, 63, 64, 65)),
        (52, {"modulation": "qpsk"}),
        (9, {"modulation": "bpsk", "interval": 4}),
        (26, {"interval": 13}),
        # These frames are longer than the tail, and the last also than the lock's patience.
        (3, {"users": 255, "guard": 32, "interval": 2}),
        (2, {"users": 255, "guard": 32, "interval": 2, "modulation": "qpsk"}),
    ],
)
def test_the_frames_may_end_anywhere_in_a_superframe_whatever_follows(count, options):
    users, samples = sent(count, **options)
    noise = np.random.default_rng(0).normal(0, 0.01, (6000, 2)) @ [1, 1j]
    frames, warnings = heard([samples], **options)
    assert (frames.tolist(), warnings) == (users.tolist(), [])
    frames, warnings = heard([samples, np.zeros(9000), samples / 300, noise / 300], 5000, **options)
    assert (frames.tolist(), warnings) == (2 * users.tolist(), [])


def test_a_gap_is_counted_and_the_frames_before_it_are_doubtful(gdmux):
    users, samples = sent(2000)
    samples[35_000:40_000] = 0
    report, frames, flags = demodulated(gdmux, samples)
    assert (report["locks"], report["frames"] + report["missed"]) == (2, 2000)
    assert "the lock was lost 1 time " in report["warnings"][0]
    flagged, doubtful, _, missed = flags.T
    is_wrong = (frames != users[np.cumsum(1 + missed) - 1]).any(axis=1)
    assert 0 < is_wrong.sum() == (is_wrong & doubtful).sum() <= doubtful.sum() <= 2 * 64
    assert (flagged.sum(), doubtful.sum()) == (report["flagged"], report["doubtful"])


def test_wrong_frames_within_a_lock_are_marked(gdmux):
    users, samples = sent(640)
    report, frames, flags = demodulated(gdmux, np.delete(samples, (LEAD_IN + 4) * SUPERFRAME + 400))
    is_wrong = (frames != users).any(axis=1)
    (flagged,) = np.nonzero(flags[:, 0])
    assert report["locks"] == 1
    assert is_wrong.sum() >= len(flagged) > 10
    assert f"{len(flagged)} of 640 frames, first on frame {flagged[0] + 1}" in report["warnings"][0]
    assert "Warning: the error flag" in gdmux("demodulate s.cf32").stderr


def test_the_flags_count_corrected_symbols(gdmux):
    users, samples = sent(100, guard=4)
    # The middle of the eleventh frame, after the lead-in, the marker, five pilots and the delay.
    at = 4 * (5 * 1022 + 32 + 10 * 15 + 7 + 5 + 5)
    samples[at - 2 : at + 2] *= -1
    samples.tofile("s.cf32")
    gdmux("demodulate s.cf32 --guard 4 -o out.npy --flags flags.txt --strict")
    assert np.array_equal(np.load("out.npy"), users)
    assert np.argwhere(np.loadtxt("flags.txt")).tolist() == [[10, 2]]


def test_a_dropout_at_the_end_of_the_lead_in(gdmux):
    users, samples = sent(640)
    samples[LEAD_IN * SUPERFRAME - 700 :][:2000] = 0
    report, frames, _ = demodulated(gdmux, samples)
    assert np.array_equal(frames, users[128:])
    (warning,) = report["warnings"]
    assert "the first frames may be missing" in warning
    assert 0 < report["missed"] <= 128 <= int(warning.split()[-1])


@pytest.mark.parametrize(
    ("second", "warning"),
    [
        (np.s_[LEAD_IN * SUPERFRAME :], "the lock came after the lead-in"),
        (
            np.s_[: (LEAD_IN - 1) * SUPERFRAME + 900],
            "1 transmission gave a lead-in, and then no frames",
        ),
        (np.s_[: (LEAD_IN + 2) * SUPERFRAME], "the lock was lost 1 time"),
    ],
)
@pytest.mark.parametrize("is_last", [False, True])
def test_a_loss_in_a_later_transmission(second, warning, is_last):
    _, samples = sent(300)
    pause = np.zeros(5000)
    _, warnings = heard([samples, pause, samples[second], pause, *[samples] * (not is_last)])
    assert warning in warnings[0]


@pytest.mark.parametrize("cut", [400, 1500])
def test_a_recording_that_ends_in_the_tail_or_before_it_gives_no_false_frame(cut):
    users, samples = sent(100)
    frames, warnings = heard([samples[:-cut]])
    assert len(frames) > 30
    assert np.array_equal(frames, users[: len(frames)])
    assert "cut short" in warnings[0]


def users_that_spell(place):
    """Random frames, of which nine from this `place` on match the fill word in most first bits."""
    settings, rng = Settings.of({"guard": 4}), np.random.default_rng(0)
    framing, users = settings.waveform.framing, rng.integers(0, 16, (200, 11))
    tries = rng.integers(0, 16, (20_000, 11))
    lines = Scheme(guard=4).encode(tries)
    scrambling = framing.scrambling.reshape(64, -1)
    for at, row in enumerate(Fill(framing).rows, place):
        users[at] = tries[((lines ^ row ^ scrambling[at % 64]) & 1).sum(axis=1).argmin()]
    return users, settings


@pytest.mark.parametrize("place", [0, 60, 191])
def test_frames_that_spell_the_fill_word_are_refused(gdmux, place):
    np.save("in.npy", users_that_spell(place)[0])
    message = gdmux("modulate in.npy --guard 4 -o s.cf32", status=2).stderr
    assert f"from frame {place + 1} on" in message
    assert not Path("s.cf32").exists()
    np.save("in.npy", np.pad(np.load("in.npy"), ((1, 0), (0, 0))))
    gdmux("modulate in.npy --guard 4 -o s.cf32")


def test_the_word_is_found_across_pieces_and_where_the_tail_completes_it():
    users, settings = users_that_spell(60)
    for pieces in np.split(users, [61, 62, 66]), [users[:68]]:
        with pytest.raises(InputError, match="from frame 61 on"):
            list(modulation.modulated(pieces, settings.scheme, settings.waveform))


def test_such_frames_from_another_sender_give_a_warning(monkeypatch):
    monkeypatch.setattr(modulation, "_unlike_fill", lambda pieces, _: map(np.ravel, pieces))
    users, settings = users_that_spell(70)
    frames, warnings = heard([samples_of(users, settings)], guard=4)
    assert np.array_equal(frames, np.delete(users, np.s_[70:128], axis=0))
    assert "the fill word came 1 time among the frames" in warnings[0]
