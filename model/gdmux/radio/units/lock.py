"""The state of synchronisation, the spectral inversion, and each symbol's place between markers.

A marker that the search has found starts an *acquisition*. Every marker symbol and pilot then adds
to the confidence if its phase is right, and takes twice as much away if not. Below zero the search
starts afresh. With enough of it, and another marker where one is due, it becomes a lock. An
acquisition that has not yet proved itself gives way to a better marker, so false alarms cost next
to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ...link.framing import MARKER_SYMBOLS
from ..waveform import MARKER_BITS, PILOT_SPACING, Waveform
from .bandwidths import EQUALISING_STEPS, LENIENT_STEPS, MARKER_STEPS, STEPS
from .cordic import HALF_TURN, PHASE_BITS
from .records import compiled, record, wrapped
from .search import is_obtuse
from .status import LockState, Status

FIRST_CONFIDENCE, ENOUGH_CONFIDENCE, MOST_CONFIDENCE = 10, 12, 15
PENALTY = 2
UNJUDGED_STEPS = 3
"""In these, the carrier loop has not yet had the symbols to be right."""
VOTES_TO_STEER, MOST_VOTES = 3, 7
PLAUSIBLE_ERRORS = 11
"""The wrong jumps allowed where a marker is due."""

TOLERANCE_BITS = 5
# In 32nds of a turn. Each is less than the way to the loop's nearest false lock.
_TOLERANCE = {"bpsk": 7, "qpsk": 6, "psk8": 3, "qam16": 2}
_LENIENT_TOLERANCE, _EQUALISING_TOLERANCE = 4, 3


def most_errors(waveform: Waveform) -> int:
    """The wrong jumps allowed where a marker could be anywhere."""
    return {"bpsk": 8, "qpsk": 7}.get(waveform.modem.modulation, 5)


def tolerances(waveform: Waveform, taps: int) -> list[int]:
    """For each bandwidth step."""
    usual = _TOLERANCE[waveform.modem.modulation]
    early = max(usual, _LENIENT_TOLERANCE)
    equalising = max(usual, _EQUALISING_TOLERANCE) if taps else usual
    by_step = (
        early if step < LENIENT_STEPS else equalising if step < EQUALISING_STEPS else usual
        for step in range(STEPS)
    )
    return [tolerance << PHASE_BITS - TOLERANCE_BITS for tolerance in by_step]


@dataclass
class LockDetector:
    most_errors: int
    length: int
    """The transmitter's points from one marker to the next."""
    tolerances: Sequence[int]
    to_beat: int
    """A marker with fewer errors starts a new acquisition."""
    marker: Sequence[int] = MARKER_BITS
    state: int = LockState.SEARCH
    confidence: int = 0
    votes: int = 0
    """The pilots' say on the spectrum: negative if it is inverted."""
    age: int = 0
    bandwidth_step: int = 0
    position: int = 0
    slot: int = 0
    """Counts the points since the last pilot."""
    pilot: int = 0
    known: int = 1
    ends: int = 0


def start(waveform: Waveform, taps: int = 0) -> LockDetector:
    most, length = most_errors(waveform), waveform.framing.superframe_symbols
    return record(LockDetector(most, length, tolerances(waveform, taps), most + 1))


@compiled
def _from_expected(lock: LockDetector, angle: int) -> int:
    """If the spectrum is not inverted."""
    bit = lock.marker[lock.position % MARKER_SYMBOLS]
    return angle - bit * HALF_TURN - lock.pilot * HALF_TURN // 2


@compiled
def _phase_error(lock: LockDetector, angle: int, enough_votes: int) -> int:
    """With fewer votes on the inversion, a pilot counts as the nearer of its two images."""
    error = _from_expected(lock, angle)
    inverted = is_obtuse(error) if abs(lock.votes) < enough_votes else int(lock.votes < 0)
    return wrapped(error + lock.pilot * inverted * HALF_TURN, PHASE_BITS)


@compiled
def phase_error(lock: LockDetector, angle: int) -> int:
    """Of a known symbol, to steer by. Steered by a wrong guess at the inversion, the loop would
    turn half way round, and all pilots would then seem right."""
    return _phase_error(lock, angle, VOTES_TO_STEER)


@compiled
def _judge(lock: LockDetector, angle: int) -> None:
    if lock.known and lock.bandwidth_step >= UNJUDGED_STEPS:
        # The first marker was picked for looking like one, so it can only count against itself.
        most = FIRST_CONFIDENCE if lock.bandwidth_step < MARKER_STEPS else MOST_CONFIDENCE
        tolerance = lock.tolerances[lock.bandwidth_step]
        if not -tolerance <= _phase_error(lock, angle, 1) < tolerance:
            lock.confidence -= PENALTY
        elif lock.confidence != most:
            lock.confidence += 1
    if lock.pilot:
        votes = lock.votes + 1 - 2 * is_obtuse(_from_expected(lock, angle))
        lock.votes = max(min(votes, MOST_VOTES), -MOST_VOTES)


@compiled
def _move_on(lock: LockDetector) -> None:
    if lock.bandwidth_step < STEPS - 1:
        lock.age += 1
        lock.bandwidth_step += lock.age >> lock.bandwidth_step & 1
    if lock.ends:
        lock.position = lock.slot = 0
    elif lock.pilot:
        lock.slot = 0
    else:
        lock.position, lock.slot = lock.position + 1, lock.slot + 1


@compiled
def _starts(lock: LockDetector, marker_errors: int) -> bool:
    """Whether such a marker starts an acquisition."""
    return marker_errors < lock.to_beat and not lock.ends


@compiled
def _keeps_tracking(lock: LockDetector, marker_errors: int) -> bool:
    undecided = lock.state == LockState.TRACK and lock.votes == 0
    has_failed = lock.confidence < 0 or undecided
    return lock.state != LockState.SEARCH and not has_failed and not _starts(lock, marker_errors)


@compiled
def status(lock: LockDetector, marker_errors: int) -> Status:
    return Status(
        lock.state,
        int(_keeps_tracking(lock, marker_errors)),
        lock.bandwidth_step,
        lock.known,
        lock.pilot,
        lock.ends,
        int(lock.votes < 0),
    )


@compiled
def tick(lock: LockDetector, angle: int, marker_errors: int) -> None:
    """`angle` is the current symbol's, derotated. `marker_errors` are the search's."""
    if not _keeps_tracking(lock, marker_errors):
        if _starts(lock, marker_errors):
            lock.state, lock.to_beat = LockState.ACQUIRE, marker_errors
        else:
            lock.state, lock.to_beat = LockState.SEARCH, lock.most_errors + 1
        lock.confidence = FIRST_CONFIDENCE
        lock.votes = lock.age = lock.bandwidth_step = lock.position = lock.slot = 0
    else:
        if lock.confidence >= ENOUGH_CONFIDENCE:
            if lock.state == LockState.TRACK or lock.bandwidth_step >= LENIENT_STEPS:
                lock.to_beat = 0
            if lock.ends and marker_errors <= PLAUSIBLE_ERRORS:
                lock.state = LockState.TRACK
        _judge(lock, angle)
        _move_on(lock)
    lock.pilot = lock.slot == PILOT_SPACING
    lock.known = lock.pilot or lock.position < MARKER_SYMBOLS
    lock.ends = lock.position == lock.length - 1 and not lock.pilot
