"""Descriptions of an LPC filter, and of a period's harmonics, for the classic join measures."""

import numpy as np
from numpy import fft

HARMONICS = 10
_ENVELOPE_POINTS, _FINE_POINTS = 256, 2048


def power_envelope(filters: np.ndarray) -> np.ndarray:
    """Each inverse filter's all-pole spectrum, as shares of its power."""
    power = 1 / np.abs(fft.rfft(filters, 2 * _ENVELOPE_POINTS)) ** 2
    return power / power.sum(axis=1, keepdims=True)


def prediction_terms(filters: np.ndarray) -> np.ndarray:
    """Filters by two by lags: a signal's autocorrelation, and its filter's.

    The product of one's first row and another's second is the error with which the other predicts that signal,
    in units of the signal's own error.
    """
    response, lags = np.abs(fft.rfft(filters, 2 * _FINE_POINTS)) ** 2, filters.shape[1]
    of_signal, of_filter = (fft.irfft(spectrum)[:, :lags] for spectrum in (1 / response, response))
    of_filter[:, 1:] *= 2  # for the negative lags
    return np.stack([of_signal, of_filter], axis=1)


def line_spectral_frequencies(filters: np.ndarray, rate: int) -> np.ndarray:
    """In Hz. They lie where the phase of the filter, advanced by half its length, passes each quarter turn."""
    length = filters.shape[1]
    angles = np.linspace(0, np.pi, _FINE_POINTS + 1)
    phases = np.unwrap(np.angle(fft.rfft(filters, 2 * _FINE_POINTS))) + angles * length / 2
    turns = np.pi / 2 * np.arange(1, length)
    return np.array([np.interp(turns, phase, angles) for phase in phases]) * rate / (2 * np.pi)


def harmonics(frames: np.ndarray, cycles_per_sample: np.ndarray) -> np.ndarray:
    """The complex amplitudes of the first harmonics, with time zero in the middle of each windowed frame."""
    fundamental = np.exp(-2j * np.pi * cycles_per_sample[:, None] * (np.arange(frames.shape[1]) - frames.shape[1] // 2))
    amplitudes, turned = [], frames
    for _ in range(HARMONICS):
        turned = turned * fundamental
        amplitudes.append(turned.sum(axis=1))
    return np.column_stack(amplitudes)
