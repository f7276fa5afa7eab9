"""The Bradley-Terry likelihood: the odds of choosing a rendition are exp(sharpness x how much cheaper it is)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from costlearn.tuning.descent import descend
from costlearn.tuning.problem import Problem
from costlearn.tuning.space import SearchSpace

# Of the normal prior on log sharpness. It keeps that finite when every choice fits, and above 0 when none does.
SHARPNESS_SPREAD = 1.5


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Each item counts `counts` times: 0 if it is held out, and any number in a bootstrap. Losses are in nats."""

    problem: Problem
    space: SearchSpace
    counts: np.ndarray

    @cached_property
    def evidence(self) -> np.ndarray:
        return self.problem.pairs.evidence * self.counts[self.problem.pairs.item]

    @cached_property
    def unit(self) -> float:
        """A typical difference in cost, at which a log sharpness of 0 gives odds of e."""
        sizes = np.maximum(self.space.start, self.space.steps)
        squares = self.evidence @ np.square(self.problem.differences * sizes).sum(axis=1)
        return float(np.sqrt(squares / self.evidence.sum())) or 1.0

    def logits(self, weights: np.ndarray, log_sharpness: float) -> np.ndarray:
        return self.problem.differences @ (weights * np.exp(log_sharpness) / self.unit)

    def with_gradient(self, weights: np.ndarray, others: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """`others` holds the log sharpness."""
        logits = self.logits(weights, others[0])
        losses, misses = surprises(logits)
        pull = self.evidence * misses
        by_weights = -(pull @ self.problem.differences) * np.exp(others[0]) / self.unit
        return self._total(losses, others[0]), by_weights, others / SHARPNESS_SPREAD**2 - pull @ logits

    def best_sharpness(self, weights: np.ndarray) -> tuple[float, float]:
        """The log sharpness that suits these weights, and the loss there."""
        margins, log_sharpness = self.logits(weights, 0), 0.0
        for _ in range(30):
            logits = margins * np.exp(log_sharpness)
            losses, misses = surprises(logits)
            pull = self.evidence * misses * logits
            slope = log_sharpness / SHARPNESS_SPREAD**2 - pull.sum()
            curvature = pull @ ((1 - misses) * logits) + max(-pull.sum(), 0) + 1 / SHARPNESS_SPREAD**2
            step = np.clip(slope / curvature, -1, 1)
            if abs(step) < 0.02:
                break
            log_sharpness -= step
        return log_sharpness, self._total(losses, log_sharpness) - slope * step / 2  # as after one step more

    def maximum(self, start: np.ndarray | None = None, centre: np.ndarray | float = 0.0) -> tuple[np.ndarray, float]:
        """The best point of the space, and its log sharpness."""
        point, others = descend(self.with_gradient, self.space, np.zeros(1), start=start, centre=centre)
        return point, float(others[0])

    def _total(self, losses: np.ndarray, log_sharpness: float) -> float:
        return float(self.evidence @ losses + log_sharpness**2 / (2 * SHARPNESS_SPREAD**2))


def surprises(logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each choice's negative log probability, and the probability of the other choice."""
    lesser = np.exp(-np.abs(logits))
    return np.log1p(lesser) - np.minimum(logits, 0), np.where(logits > 0, lesser, 1) / (1 + lesser)
