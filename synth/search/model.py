"""A trained join model, compiled. An RBF kernel is a factor of each unit, times one of the predictors they share."""

from typing import NamedTuple

import numpy as np

from synth.analysis.compiled import compiled
from synth.search.joins import square_distances

LEFT_ONLY, RIGHT_ONLY, SHARED = range(3)
_FURTHEST = 25  # a product of three factors then stays clear of the denormal numbers, which are slow
_float = np.float32


class ModelTerms(NamedTuple):
    """The pooled model and then any of single phones. A pair's predictors are `left[unit] + right[other]`."""

    weight: np.float32
    left: np.ndarray
    right: np.ndarray
    parts: np.ndarray  # where the predictors of each of the three kinds begin, and then the end
    spans: np.ndarray  # of further columns, whose Euclidean lengths are the first shared predictors
    phone: np.ndarray  # of each unit
    model_of: np.ndarray  # each phone
    means: np.ndarray
    scales: np.ndarray  # these carry the root of gamma, or a linear model's coefficients
    vectors: np.ndarray  # predictors by the support vectors of all models
    coefficients: np.ndarray
    starts: np.ndarray  # of each model's vectors. A linear one has none
    logits: np.ndarray  # by model: the slope and the offset from its sum to the log odds


@compiled
def pair_points(model: ModelTerms, number: int, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row for each left unit and one for each right unit. Their sum is that pair as one of the models sees it."""
    width, scales, means = model.left.shape[1], model.scales[number], model.means[number]
    before, after = np.empty((len(left), width), _float), np.empty((len(right), width), _float)
    of_right = np.zeros(width, _float)
    for n in range(model.parts[RIGHT_ONLY], model.parts[SHARED]):
        of_right[n] = means[n]
    for n in range(width):
        for row in range(len(left)):
            before[row, n] = (model.left[np.uint32(left[row]), n] - (means[n] - of_right[n])) * scales[n]
        for row in range(len(right)):
            after[row, n] = (model.right[np.uint32(right[row]), n] - of_right[n]) * scales[n]
    return before, after


@compiled
def kernel_factors(point: np.ndarray, vectors: np.ndarray, first: int, last: int, start: int, out: np.ndarray) -> None:
    """The kernel on predictors `first` to `last`, for as many support vectors from `start` as `out` holds."""
    square_distances(point, vectors, first, last, start, out)
    for n in range(len(out)):
        out[n] = _decay(out[n]) if last > first else _float(1)


@compiled
def _decay(x: np.float32) -> np.float32:
    """exp(-x) to float32's precision. The C library's own cannot be vectorised."""
    halvings = (x if x < _FURTHEST else _float(_FURTHEST)) * _float(1.4426950409)
    whole = np.int32(halvings + _float(0.5))
    y = (_float(whole) - halvings) * _float(0.6931471806)
    series = _float(1 / 24) + y * (_float(1 / 120) + y * _float(1 / 720))
    series = _float(1) + y * (_float(1) + y * (_float(1 / 2) + y * (_float(1 / 6) + y * series)))
    return series * np.int32((127 - whole) << 23).view(_float)
