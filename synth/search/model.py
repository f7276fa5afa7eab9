"""Trained join models, compiled. An RBF kernel is a factor of each unit, times one of the predictors they share."""

from typing import NamedTuple

import numpy as np

from synth.analysis.compiled import in_place
from synth.search.joins import ROWS_AT_ONCE, decay, logistic

LEFT_ONLY, RIGHT_ONLY, SHARED = range(3)
_float = np.float32


class ModelTerms(NamedTuple):
    """The pooled model and then any of single phones. A pair's predictors are the sum of the two sides' rows."""

    weight: np.float32
    limit: np.float32
    first: int  # column of a side's row
    parts: np.ndarray  # where the predictors of each of the three kinds begin, and then the end
    spans: np.ndarray  # of further columns, whose Euclidean lengths are the first shared predictors
    model_of: np.ndarray  # each phone
    means: np.ndarray
    scales: np.ndarray  # these carry the root of gamma, or a linear model's coefficients
    vectors: np.ndarray  # predictors by the support vectors of all models
    coefficients: np.ndarray
    starts: np.ndarray  # of each model's vectors. A linear one has none
    logits: np.ndarray  # by model: the slope and the offset from its sum to the log odds


@in_place
def side_factors(model: ModelTerms, number: int, row: np.ndarray, kind: int, point: np.ndarray, out: np.ndarray) -> None:
    """The kernel on the predictors that only this `row`'s side has. A left one's carries the coefficients too."""
    start, end = model.starts[number], model.starts[number + 1]
    first, last, predictors = model.parts[kind], model.parts[kind + 1], row[model.first :]
    for n in range(first, last):
        point[n] = (predictors[n] - model.means[number, n]) * model.scales[number, n]
    _kernel(point, model.vectors, first, last, start, out[: end - start])
    coefficients = model.coefficients[start:]
    for n in range(end - start if kind == LEFT_ONLY else 0):
        out[n] *= coefficients[n]


@in_place
def probability(
    model: ModelTerms,
    number: int,
    left: np.ndarray,
    right: np.ndarray,
    of_left: np.ndarray,
    of_right: np.ndarray,
    point: np.ndarray,
    shared: np.ndarray,
) -> np.float32:
    """That a voiced join is heard, from the two sides' rows and their `side_factors`. The last two are scratch space."""
    parts, spans, start, total = model.parts, model.spans, model.starts[number], _float(0)
    size = model.starts[number + 1] - start
    if size and parts[SHARED] == parts[SHARED + 1]:
        for n in range(size):
            total += of_left[n] * of_right[n]
        return logistic(model.logits[number, 0] * total + model.logits[number, 1])
    before, after, means, scales = left[model.first :], right[model.first :], model.means[number], model.scales[number]
    for n in range(parts[SHARED] if size else 0, parts[SHARED + 1]):
        point[n] = (before[n] + after[n] - means[n]) * scales[n]
    for measure in range(len(spans) - 1):
        square = _float(0)
        for n in range(spans[measure], spans[measure + 1]):
            square += (before[n] + after[n]) ** 2
        point[parts[SHARED] + measure] += np.sqrt(square) * scales[parts[SHARED] + measure]
    for n in range(0 if size else parts[SHARED + 1]):
        total += point[n]
    _kernel(point, model.vectors, parts[SHARED], parts[SHARED + 1], start, shared[:size])
    for n in range(size):
        total += of_left[n] * of_right[n] * shared[n]
    return logistic(model.logits[number, 0] * total + model.logits[number, 1])


@in_place
def _kernel(point: np.ndarray, vectors: np.ndarray, first: int, last: int, start: int, out: np.ndarray) -> None:
    """On predictors `first` to `last`, for as many support vectors from `start` as `out` holds."""
    for row in range(first, last, ROWS_AT_ONCE):
        a, b, c, d = point[row], point[row + 1], point[row + 2], point[row + 3]
        of_a, of_b = vectors[row, start:], vectors[row + 1, start:]
        of_c, of_d = vectors[row + 2, start:], vectors[row + 3, start:]
        for n in range(len(out)):
            part = (a - of_a[n]) ** 2 + (b - of_b[n]) ** 2 + (c - of_c[n]) ** 2 + (d - of_d[n]) ** 2
            out[n] = part if row == first else out[n] + part
    for n in range(len(out)):
        out[n] = decay(out[n]) if last > first else _float(1)
