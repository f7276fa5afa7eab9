"""How far the preferences let weights move from their start, and how well they fix each one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from costlearn.tuning.likelihood import VAGUE_SPREAD, Likelihood, surprises
from costlearn.tuning.problem import Problem
from costlearn.tuning.space import SearchSpace

FOLDS = 5
INTERVAL = 0.9
RESAMPLES = 300
_SPREADS = (0.03, 0.1, 0.2, 0.4, 0.8, 1.6)
_WITHIN_ERRORS = 0.5  # a freer fit must predict better by this many standard errors


def deal_folds(counts: np.ndarray, seed: int) -> list[np.ndarray]:
    """Each fold, as a mask of the items that count."""
    fold_of = np.full(len(counts), -1)
    fold_of[counts > 0] = np.random.default_rng(seed).permutation(np.count_nonzero(counts)) % FOLDS
    return [fold_of == fold for fold in range(fold_of.max() + 1)]


def choose_spread(problem: Problem, space: SearchSpace, counts: np.ndarray, seed: int) -> float:
    """The narrowest prior that predicts left-out items about as well as the best one does."""
    losses = np.zeros((len(_SPREADS), len(problem)))
    for fold in deal_folds(counts, seed):
        point = Likelihood(problem, space, counts * ~fold).rough_point()
        for row, spread in reversed(list(enumerate(_SPREADS))):
            likelihood = Likelihood(problem, space.with_spread(spread), counts * ~fold)
            starts = point, np.zeros(space.size)
            _, point, (log_sharpness,) = min(map(likelihood.descend, starts), key=lambda found: found.value)
            by_pair = problem.pairs.evidence * surprises(likelihood.logits(space.weights(point), log_sharpness))[0]
            losses[row, fold] = problem.by_item(by_pair)[fold]
    excess, evidence = losses - losses[losses.sum(axis=1).argmin()], counts * problem.by_item(problem.pairs.evidence)
    errors = np.linalg.norm(excess - np.outer(excess.sum(axis=1), evidence / evidence.sum()), axis=1)
    return _SPREADS[int(np.argmax(excess.sum(axis=1) <= _WITHIN_ERRORS * errors))]


def resampled_weights(problem: Problem, space: SearchSpace, resamples: int, seed: int) -> np.ndarray:
    """The likeliest weights for each bootstrap sample of the items.

    The prior is vague and centred at random. One that always drew to the start would make weights look certain
    just where the data says nothing, as of two sub-costs that move together.
    """
    rng, vague, rows = np.random.default_rng(seed), space.with_spread(VAGUE_SPREAD), []
    whole = Likelihood(problem, vague, np.ones(len(problem)))
    _, usual, sharpness = whole.descend(whole.rough_point())
    for _ in range(resamples):
        counts = rng.multinomial(len(problem), np.full(len(problem), 1 / len(problem))).astype(float)
        centre = np.clip(rng.lognormal(0, 1, space.size) - 1, *space.bounds())
        likelihood = Likelihood(problem, vague, counts)
        found = likelihood.descend(centre, centre)
        if found.value > likelihood.with_gradient(space.weights(usual), sharpness)[0] + vague.penalty(usual - centre):
            found = likelihood.descend(usual, centre)  # it was caught in a hollow
        rows.append(space.weights(found.point))
    return np.array(rows)


def intervals(resampled: np.ndarray, tuned: np.ndarray) -> np.ndarray:
    """A low and a high bound for each weight, stretched to the tuned one if shrinking has put it outside."""
    low, high = _bounds(resampled)
    return np.column_stack([np.minimum(low, tuned), np.maximum(high, tuned)])


def widths(resampled: np.ndarray) -> np.ndarray:
    return np.ptp(_bounds(resampled), axis=0)


def undetermined(resampled: np.ndarray, space: SearchSpace) -> np.ndarray:
    """Where the doubt is larger than the weight, both as it started and as the data has it."""
    return widths(resampled) > np.maximum(space.steps, np.median(resampled, axis=0))


def _bounds(resampled: np.ndarray) -> np.ndarray:
    return np.quantile(resampled, [(1 - INTERVAL) / 2, (1 + INTERVAL) / 2], axis=0)


def knowledge(problem: Problem, names: Sequence[str], space: SearchSpace, weights: np.ndarray) -> dict[str, Any]:
    """For `listen design --from`: the log odds per unit of cost, and Fisher's information on the weights times that."""
    likelihood = Likelihood(problem, space, np.ones(len(problem)))
    sharpness = float(np.exp(likelihood.best_sharpness(weights)[0]) / likelihood.unit)
    misses = surprises(problem.differences @ weights * sharpness)[1]
    information = (problem.differences.T * (problem.pairs.evidence * misses * (1 - misses))) @ problem.differences
    return {"sharpness": sharpness, "information": dict(zip(names, information.tolist(), strict=True))}
