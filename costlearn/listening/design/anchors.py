"""MUSHRA's anchors: the reference through a low-pass filter (ITU-R BS.1534-3)."""

import numpy as np
from scipy import signal

from costlearn.listening.kinds import LOW_ANCHOR, MID_ANCHOR
from synth.errors import CostlearnError

PASSBAND_HZ = {LOW_ANCHOR: 3500, MID_ANCHOR: 7000}
# The Recommendation asks for a ripple within 0.1 dB, and for 25 dB at 4 kHz and 50 dB at 4.5 kHz.
_TRANSITION_HZ, _ATTENUATION_DB = 500, 60
_HIGHEST_SAMPLE = 0.999


def anchored(samples: np.ndarray, rate: int, anchor: str) -> np.ndarray:
    """With no delay. It is turned down only if the filter's ringing would clip."""
    if PASSBAND_HZ[anchor] + _TRANSITION_HZ > rate / 2:
        cause = f"a reference sampled at {rate} Hz has nothing above {PASSBAND_HZ[anchor]} Hz for an anchor to lose"
        raise CostlearnError(cause, "Leave that anchor out with --anchors.")
    length, beta = signal.kaiserord(_ATTENUATION_DB, _TRANSITION_HZ / (rate / 2))
    taps = signal.firwin(length | 1, PASSBAND_HZ[anchor] + _TRANSITION_HZ / 2, window=("kaiser", beta), fs=rate)
    filtered = signal.fftconvolve(samples, taps, "same")
    return filtered * (_HIGHEST_SAMPLE / max(np.abs(filtered).max(), _HIGHEST_SAMPLE))
