"""Cutting a signal into windowed frames."""

import numpy as np

# A Hann window of three periods gives the same power wherever in the cycle it is centred.
WINDOW_PERIODS = 3
_UNVOICED_WINDOW = 0.015
PRE_EMPHASIS = 0.97


def pre_emphasise(samples: np.ndarray) -> np.ndarray:
    return samples - np.float32(PRE_EMPHASIS) * np.concatenate([samples[:1], samples[:-1]])


def window_lengths(f0: np.ndarray, rate: int) -> np.ndarray:
    """In samples, for a window at each F0."""
    return np.rint(rate * np.where(f0 > 0, WINDOW_PERIODS / np.maximum(f0, 1), _UNVOICED_WINDOW))


def windowed_frames(samples: np.ndarray, centres: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """A Hann-windowed row per centre, each of its own length in samples, padded with zeros to one width.

    Windows have unit energy, so a row's sum of squares is the signal's power whatever its length.
    """
    reach = int(np.ceil(lengths.max() / 2))
    offsets = np.arange(-reach, reach + 1)
    distinct, which = np.unique(lengths, return_inverse=True)
    windows = np.cos(np.pi * np.clip(offsets / distinct[:, None], -0.5, 0.5)) ** 2
    windows /= np.linalg.norm(windows, axis=1, keepdims=True)
    padded = np.pad(samples, (reach, reach + 1))
    return padded[np.clip(centres, 0, len(samples))[:, None] + reach + offsets] * windows[which]
