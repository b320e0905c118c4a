"""The likely reason why a recording gave no frames, or a transmission no whole file."""

from math import log10

from gdmux.formats.source import counted
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from ..frames.superframes import LEAD_IN_HEADERS
from ..frontend.tuning import Tuning, Wanted
from ..reception.reception import Reception
from ..reception.segments import PacketSegment, Segment

_LINK_FLAGS = "--modulation, --interval and the scheme's options"
_LEAST_SUPERFRAMES, _SAME_SPACING = 3, 0.002
_LEAST_ECHO, _ECHOS_SHARE = 0.15, 0.2
"""An echo is blamed from that amplitude on, if it is that share of all the disturbance."""
_HARMLESS_DRIFT, _HARMLESS_WANDER = 2e-7, 2e-3
_HARMLESS_NOISE_DB = {"bpsk": 9, "qpsk": 12, "psk8": 17, "qam16": 19}
"""Es/N0 at which even frames with no guard are seldom wrong."""
_UNSTEADY = "its markers are clean, so it comes and goes, or is distorted, as by clipping"
_MOST_FOR_A_HEADER = 0.5
"""Disturbance."""
_FEW_FLAGGED, _FEW_LOCKS = 0.02, 3


def place(tuning: Tuning, wanted: Wanted) -> str:
    if rate := wanted.sample_rate:
        return f"{rate / tuning.sps:.5g} Bd at {round(tuning.turns * rate, 1):.7g} Hz"
    return f"{tuning.sps:.5g} samples a symbol at {round(tuning.turns, 4):g} of the sample rate"


def flags_for(tuning: Tuning, wanted: Wanted) -> str:
    """What makes the receiver take that signal."""
    if not wanted.admits(tuning):
        return "leave out --sps and --symbol-rate"
    if rate := wanted.sample_rate:
        return f"give --carrier {round(tuning.turns * rate, 1):.7g}"
    return f"give --sample-rate 1 --carrier {tuning.turns:.5f}"


def _motion(segment: Segment, wanted: Wanted) -> str | None:
    drift, wander = segment.origin.survey.carrier()
    baud = wanted.sample_rate and wanted.sample_rate / segment.origin.converter.tuning.sps
    if abs(drift) > _HARMLESS_DRIFT:
        speed = (
            f"{drift * baud**2:+.3g} Hz a second" if baud else f"{drift:+.1e} symbol rates a symbol"
        )
        return f"its carrier drifts by {speed}; send at a higher symbol rate"
    if wander > _HARMLESS_WANDER:
        spread = f"{wander * baud:.3g} Hz" if baud else f"{wander:.1%} of the symbol rate"
        return f"its carrier wanders by {spread}; send at a higher symbol rate"
    return None


def impairment(segment: Segment, reception: Reception, otherwise: str = _UNSTEADY) -> str:
    """The worst that the markers show."""
    if suspicion := reception.recording.suspicion:
        return suspicion
    wanted = reception.wanted
    survey, tuning = segment.origin.survey, segment.origin.converter.tuning
    if tuning.is_at_the_edge():
        return f"it lies at the edge of the recording's band, {place(tuning, wanted)}; retune"
    if not survey.is_enough:
        return "too little of it came to tell why"
    echo, late = survey.echo()
    noise = survey.disturbance
    if echo > _LEAST_ECHO and echo**2 > _ECHOS_SHARE * noise:
        return (
            f"it has an echo of about {20 * log10(echo):.0f} dB, {counted(late, 'symbol')} late, "
            "or a filter that acts like one; send at a lower symbol rate, or with --modulation qpsk"
        )
    if motion := _motion(segment, wanted):
        return motion
    waveform = segment.settings.waveform
    snr_db = -10 * log10(noise * abs(waveform.marker_point / waveform.modem.unit) ** 2)
    if snr_db < _HARMLESS_NOISE_DB[waveform.modem.modulation]:
        return f"the noise is too strong: Es/N0 is about {snr_db:.0f} dB"
    return otherwise


def _is_deaf(segment: PacketSegment) -> bool:
    """Whether many of the superframes whose markers came gave no packet."""
    return segment.packets < (segment.origin.survey.count - LEAD_IN_HEADERS - 1) / 2


def why_damaged(segment: PacketSegment, packets: int, reception: Reception) -> str:
    """Of a transmission that gave so many `packets`."""
    found = segment.findings
    is_clear = found.flagged <= _FEW_FLAGGED * found.frames and found.locks <= _FEW_LOCKS
    if is_clear and found.locks and not _is_deaf(segment) and packets < segment.due:
        return (
            f"only {packets} of {counted(segment.due, 'packet')} came, too few for the repair; "
            "record it again, or send it with a larger --repair"
        )
    return impairment(segment, reception)


def _of_other_options(segment: Segment, wanted: Wanted) -> str | None:
    survey, expected = segment.origin.survey, segment.settings.waveform.superframe_symbols
    if segment.header or not survey.is_enough:
        return None
    superframes = survey.spacing / expected
    is_expected = abs(superframes - max(round(superframes), 1)) < _SAME_SPACING
    # Where no header could have been read, its absence says nothing of the waveform.
    is_legible = survey.disturbance < _MOST_FOR_A_HEADER and not _motion(segment, wanted)
    if is_expected or not is_legible:
        return None
    return (
        f"its markers are {survey.spacing} symbols apart, but these options put them {expected} "
        f"apart; give the sender's {_LINK_FLAGS}"
    )


def _of_markers(segment: Segment, reception: Reception) -> str:
    if segment.findings.locks and not (isinstance(segment, PacketSegment) and _is_deaf(segment)):
        return "it holds only the lead-in or the tail of a signal"
    return _of_other_options(segment, reception.wanted) or impairment(segment, reception)


def _of_the_search(reception: Reception) -> str:
    search, wanted = reception.tuner.search, reception.wanted
    symbols = reception.samples / (wanted.sps or SAMPLES_A_SYMBOL)
    least = _LEAST_SUPERFRAMES * reception.hearing.assumed.waveform.superframe_symbols
    if symbols < least:
        return f"it lasts {symbols:.0f} symbols, and a lock takes up to {least} and more"
    if search.cut_by_the_edge and (not search.stranger or search.stranger.is_at_the_edge()):
        return "a signal runs over the edge of its band; retune, or record at a higher sample rate"
    if search.stranger:
        return (
            f"it holds a signal of {place(search.stranger, wanted)}, but no markers; that may be "
            "too weak, or not gdmux's"
        )
    if search.has_seen_a_band:
        return "its spectrum is not flat, but nothing in it has a symbol rate"
    return "its spectrum is flat, as that of noise alone"


def why_no_frames(reception: Reception) -> str:
    segment, wanted = reception.principal, reception.wanted
    if not reception.samples:
        return "it holds no samples"
    if reception.is_silent:
        return "it is silent: all its samples are the same"
    if reception.tally["newer_headers"]:
        return "its header is of a newer version; upgrade gdmux"
    if others := [each for each in reception.tuner.others if not wanted.admits(each)]:
        return f"its signal has {place(others[0], wanted)}; {flags_for(others[0], wanted)}"
    if segment and (segment.origin.survey.is_enough or segment.findings.locks):
        return _of_markers(segment, reception)
    return reception.recording.suspicion or _of_the_search(reception)
