"""A fitted linear or RBF model as plain arrays, evaluated exactly without the library that fitted it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

KERNELS = ("linear", "rbf")
# Exponents. Factors stop at the floor, clear of the denormal numbers that slow BLAS;
# while the other factors stay under the ceiling, what that adds is below 1e-21.
_FLOOR, _CEILING = -300.0, 250.0
_VALUES_AT_ONCE = 1 << 18


class KernelModel:
    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._kernel = settings["kernel"]
        self._gamma, self._intercept = float(settings["gamma"]), float(settings["intercept"])
        self._slope, self._offset = map(float, settings["calibration"])
        self._coefficients, self._mean, self._scale, self._vectors = (
            np.array(settings[name], float) for name in ("coefficients", "mean", "scale", "vectors")
        )
        self.width = len(self._mean)
        shapes = (self._scale.shape, self._vectors.shape)
        if self._kernel not in KERNELS or shapes != ((self.width,), (len(self._coefficients), self.width)):
            raise ValueError("the model's kernel and arrays do not fit together")
        if not (self._scale > 0).all() or self._gamma < 0:
            raise ValueError("the model's scales and gamma must be positive")

    def probability(self, decision: np.ndarray) -> np.ndarray:
        return 0.5 + 0.5 * np.tanh((self._slope * decision + self._offset) / 2)

    def decision(self, rows: np.ndarray) -> np.ndarray:
        """Positive for an audible join."""
        points = (rows - self._mean) / self._scale
        if self._kernel == "linear":
            return points @ (self._coefficients @ self._vectors) + self._intercept
        parts = np.array_split(points, 1 + len(points) * len(self._vectors) // _VALUES_AT_ONCE)
        sums = [_exp(self._log_kernel(part, slice(None))) @ self._coefficients for part in parts]
        return np.concatenate(sums) + self._intercept

    def block_decision(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The decision on `left[i] + right[j]` for every i and j, by one product of two thin matrices."""
        if self._kernel == "linear":
            return self.decision(left)[:, None] + self.decision(right + self._mean) - self._intercept
        of_right = np.count_nonzero(left, axis=0) == 0
        mixed = right.any(axis=0) & ~of_right
        shift = mixed * right.mean(axis=0)  # it cancels in the sum, and keeps the exponents small
        a = (left + shift - ~of_right * self._mean) / self._scale
        b = (right - shift - of_right * self._mean) / self._scale
        # |a + b - s|^2 splits into a term of (a, s), a term of (b, s), and 2 a.b where a column has both sides.
        of_pair = -2 * self._gamma * a[:, mixed] @ b[:, mixed].T
        moved = 2 * b[:, mixed] @ self._vectors[:, mixed].T - (b[:, mixed] ** 2).sum(axis=1, keepdims=True)
        of_b = self._log_kernel(b, of_right) + self._gamma * moved
        if max(of_b.max(), 0) + max(of_pair.max(), 0) > _CEILING:
            return self.decision((left[:, None] + right).reshape(-1, self.width)).reshape(len(left), len(right))
        sums = (_exp(self._log_kernel(a, ~of_right)) * self._coefficients) @ _exp(of_b).T
        return sums * _exp(of_pair) + self._intercept

    def reduced(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, tuple[float, float]]:
        """As `mean`, `factors`, `vectors`, `coefficients` and `(a, b)`, where z = (x - mean) * factors.

        The log odds are a * s + b. With no vectors, s is the sum of z; else of coefficients * exp(-|z - vector|^2).
        """
        logits = self._slope, self._slope * self._intercept + self._offset
        if self._kernel == "linear" or not len(self._vectors):
            factors = self._coefficients @ self._vectors / self._scale
            return self._mean, factors, self._vectors[:0], self._coefficients[:0], logits
        root = np.sqrt(self._gamma)
        return self._mean, root / self._scale, root * self._vectors, self._coefficients, logits

    def _log_kernel(self, points: np.ndarray, columns: np.ndarray | slice) -> np.ndarray:
        points, vectors = points[:, columns], self._vectors[:, columns]
        return -self._gamma * ((points**2).sum(axis=1)[:, None] + (vectors**2).sum(axis=1) - 2 * points @ vectors.T)


def _exp(exponents: np.ndarray) -> np.ndarray:
    return np.exp(np.maximum(exponents, _FLOOR))
