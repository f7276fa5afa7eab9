"""Bellegarda's latent semantic mapping of pitch periods, and the join distance in it (Legát 1.4.3)."""

from dataclasses import dataclass

import numpy as np

PERIODS = 3  # K: periods on each side of a cut
ORDER = 10
_MIDDLE = PERIODS - 1


def centred_periods(audio: np.ndarray, cuts: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """Cuts by 2K - 1 by samples: the periods centred on each cut's pitch mark and on its neighbours, zero-padded.

    `periods` gives the lengths, in samples, of the K periods before each cut and the K after.
    """
    marks = np.cumsum(np.pad(periods, ((0, 0), (1, 0))), axis=1)
    centres = np.rint(marks[:, 1:-1] - marks[:, [PERIODS]]).astype(int) + cuts[:, None]
    reach = int(np.ceil(periods.max() / 2))
    offsets = np.arange(-reach, reach)
    inside = (offsets >= -periods[:, :-1, None] / 2) & (offsets < periods[:, 1:, None] / 2)
    return audio.take(centres[:, :, None] + offsets, mode="clip") * inside.astype(float)


@dataclass(frozen=True, eq=False)
class LsmSpace:
    """The cuts of one phone. The period on a cut is mapped in two halves, which add up for any splice."""

    vectors: np.ndarray  # cuts, 2K - 1, order
    first_halves: np.ndarray  # cuts, order
    natural: np.ndarray  # per cut, its own period's closeness to those round it

    @classmethod
    def of(cls, periods: np.ndarray) -> "LsmSpace":
        basis = np.linalg.svd(periods.reshape(-1, periods.shape[2]), full_matrices=False)[2][:ORDER].T
        half, vectors = periods.shape[2] // 2, periods @ basis
        natural = _cosines(np.delete(vectors, _MIDDLE, axis=1), vectors[:, _MIDDLE]).sum(axis=1) / 2
        return cls(vectors, periods[:, _MIDDLE, :half] @ basis[:half], natural)

    def distances(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The size of equation 1.16 for aligned pairs of cuts: how far splicing changes the periods' closeness."""
        splice = self.first_halves[left] + self.vectors[right, _MIDDLE] - self.first_halves[right]
        heard = np.concatenate([self.vectors[left, :_MIDDLE], self.vectors[right, _MIDDLE + 1 :]], axis=1)
        return np.abs(_cosines(heard, splice).sum(axis=1) - self.natural[left] - self.natural[right])


def _cosines(several: np.ndarray, one: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(several, axis=2) * np.linalg.norm(one, axis=1)[:, None]
    return np.einsum("nkd,nd->nk", several, one) / np.maximum(lengths, 1e-12)
