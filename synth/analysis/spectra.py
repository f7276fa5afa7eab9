"""Energy and mel cepstra of windowed frames."""

import numpy as np

CEPSTRA = 12
BANDS = 24
TOP_HZ = 8000.0
# About the noise of a quiet room. Below it all silences are alike, digital ones included.
FLOOR_POWER = 1e-7


def energy_db(frames: np.ndarray) -> np.ndarray:
    """Power in dB relative to full scale, of frames from `windowed_frames`."""
    return 10 * np.log10(np.square(frames).sum(axis=1) + FLOOR_POWER)


def mel_filters(rate: int, fft_size: int, bands: int = BANDS) -> np.ndarray:
    """Triangles of height one, evenly spaced on the mel scale: bands by FFT bins."""
    top_mel = np.log1p(min(TOP_HZ, rate / 2) / 700)
    corners = 700 * np.expm1(np.linspace(0, top_mel, bands + 2))
    bins = np.fft.rfftfreq(fft_size, 1 / rate)
    return np.array([np.interp(bins, corners[band : band + 3], [0, 1, 0]) for band in range(bands)])


def mfcc(frames: np.ndarray, rate: int) -> np.ndarray:
    """Coefficients 1 to 12 of the log mel power spectrum. The zeroth is left to `energy_db`."""
    from scipy import fft  # slow to import, and speaking needs only the filters

    # One size per rate, so that the filters do not vary with a recording's longest pitch period.
    fft_size = 1 << int(np.ceil(np.log2(max(0.064 * rate, frames.shape[1]))))
    filters = mel_filters(rate, fft_size)
    power = np.abs(fft.rfft(frames, fft_size)) ** 2 @ (filters / filters.sum(axis=1, keepdims=True)).T
    return fft.dct(np.log(power + FLOOR_POWER / 10), norm="ortho")[:, 1 : CEPSTRA + 1]
