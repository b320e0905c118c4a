"""Mutes a signal that a channel is tuned to wrongly. A poor lock on it would spoil its frames,
and keep the search from finding the right tuning."""

from gdmux.radio.channel import MOST_CARRIER_OFFSET, MOST_CLOCK_OFFSET
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

_FARTHEST_CARRIER, _SAME_CARRIER = 1.2 * MOST_CARRIER_OFFSET, 0.02
_FARTHEST_CLOCK, _OTHER_OPTIONS = 1.2 * MOST_CLOCK_OFFSET, 0.015
"""As shares of a superframe. No demodulator locks on markers that are further out than that."""
_JITTER = 1.5
"""Of a marker, in samples."""
_MARKERS_OF_A_SIGNAL = 4


class Squelch:
    """It goes by two markers in a row, since one may be false."""

    def __init__(self) -> None:
        self.is_far = False
        """Whether the last marker's carrier is."""
        self._offset, self._spacing, self._muted_markers = 0.0, 0, 0
        self.first_missed: int | None = None
        """The sample at which it had muted enough markers for a signal."""

    def mutes(self, start: int, offset: float, spacing: int, superframe_symbols: int) -> bool:
        """From a marker on, which came `spacing` samples after the one before."""
        is_alike = abs(offset - self._offset) < _SAME_CARRIER
        # A carrier that has only drifted so far is still followed.
        self.is_far = abs(offset) > _FARTHEST_CARRIER and (self.is_far or not is_alike)
        due = SAMPLES_A_SYMBOL * superframe_symbols
        is_off_beat = _FARTHEST_CLOCK * due + _JITTER < abs(spacing - due) < _OTHER_OPTIONS * due
        is_regular = abs(spacing - self._spacing) <= 2 * _JITTER
        self._offset, self._spacing = offset, spacing

        is_muted = (self.is_far and is_alike) or (is_off_beat and is_regular)
        self._muted_markers = self._muted_markers + 1 if is_muted else 0
        if self._muted_markers == _MARKERS_OF_A_SIGNAL:
            self.first_missed = self.first_missed or start
        return is_muted
