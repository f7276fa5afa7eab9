"""A simulated listener's MUSHRA scores: each sound is heard against the reference, from the audio alone."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from costlearn.listening.simulation.listener import SimulatedListener

_EDGES_HZ = 250 * 2 ** (np.arange(18) / 3)  # third octaves, up to 12.7 kHz
_BANDS_PER_OCTAVE, _FRAME_SECONDS = 3, 0.02
_FAINTEST = 1e-7  # of the whole power
_LOSS_DB = (6, 20)  # a band this far under the reference's is slightly, and wholly, missing
_SAME_WITHIN_DB = 1.0
# What each takes from the log of a score of 100. They are set by judgement, not fitted to people.
_ANOTHER_UTTERANCE, _MISSING_OCTAVE, _ANNOYANCE_PER_SECOND = 0.25, 0.7, 0.8
_SEVERITY_NOISE, _HAND_NOISE = 0.2, 3.0  # in log units, and in points


@dataclass(frozen=True, eq=False)
class Outline:
    """A sound's long-term `spectrum` and its `envelope`, in dB of its whole power."""

    spectrum: np.ndarray
    envelope: np.ndarray
    seconds: float

    @classmethod
    def of(cls, samples: np.ndarray, rate: int) -> "Outline":
        frame = round(_FRAME_SECONDS * rate)
        hertz, _, power = signal.spectrogram(np.pad(samples, frame), rate, "hann", frame, frame // 2)
        power = power / (power.sum() or 1.0)
        bands = np.histogram(hertz, _EDGES_HZ, weights=power.sum(axis=1))[0]
        envelope = power[hertz < _EDGES_HZ[9]].sum(axis=0) * power.shape[1]
        return cls(10 * np.log10(bands + _FAINTEST), 10 * np.log10(envelope + 1e-3), len(samples) / rate)

    def missing_octaves(self, reference: "Outline") -> float:
        return float(np.interp(reference.spectrum - self.spectrum, _LOSS_DB, (0, 1)).sum()) / _BANDS_PER_OCTAVE

    def follows(self, reference: "Outline") -> bool:
        """Whether it is the same utterance, however filtered."""
        same_length = self.envelope.shape == reference.envelope.shape
        return same_length and float(np.std(self.envelope - reference.envelope)) < _SAME_WITHIN_DB


def mushra_score(listener: SimulatedListener, cues: np.ndarray, sound: Outline, reference: Outline) -> int:
    """From 0 to 100. The steps in the reference's own speech are not held against it, nor against its anchors."""
    impairment = _MISSING_OCTAVE * sound.missing_octaves(reference) * listener.sensitivities[-1]
    if not sound.follows(reference):
        impairment += _ANOTHER_UTTERANCE + _ANNOYANCE_PER_SECOND * max(listener.annoyance(cues), 0) / sound.seconds
    score = 100 * np.exp(-impairment * listener.rng.lognormal(0, listener.noise * _SEVERITY_NOISE))
    return int(np.clip(round(score + listener.rng.normal(0, listener.noise * _HAND_NOISE)), 0, 100))
