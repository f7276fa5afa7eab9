"""Trained join models, compiled. An RBF kernel is a factor of each unit, times one of the predictors they share."""

from typing import NamedTuple

import numpy as np

from synth.analysis.compiled import inlined
from synth.analysis.lanes import Lanes, store, total
from synth.search.joins import decay
from synth.search.ranking import LANES, filled, load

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
    vectors: np.ndarray  # the support vectors of all models: by block of `LANES`, predictor and lane
    coefficients: np.ndarray
    starts: np.ndarray  # of each model's vectors. A linear one has none
    logits: np.ndarray  # by model: the slope and the offset from its sum to the log odds


@inlined
def side_factors(
    model: ModelTerms, number: int, row: np.ndarray, kind: int, point: np.ndarray, out: np.ndarray
) -> None:
    """The kernel on the predictors that only this `row`'s side has. A left one's carries the coefficients too."""
    start, first, last = model.starts[number], model.parts[kind], model.parts[kind + 1]
    for n in range(first, last):
        point[n] = (row[model.first + n] - model.means[number, n]) * model.scales[number, n]
    for place in range(0, model.starts[number + 1] - start, LANES):
        values = _kernel(point, model.vectors, first, last, start + place)
        store(out, place, values * load(model.coefficients, start + place) if kind == LEFT_ONLY else values)


@inlined
def probability(
    model: ModelTerms,
    number: int,
    left: np.ndarray,
    right: np.ndarray,
    of_left: np.ndarray,
    of_right: np.ndarray,
    point: np.ndarray,
) -> np.float32:
    """That a voiced join is heard, from the two sides' rows and their `side_factors`. `point` is scratch space."""
    start, first, last, spans = model.starts[number], model.parts[SHARED], model.parts[SHARED + 1], model.spans
    size, linear, sums = model.starts[number + 1] - start, _float(0), filled(0)
    for n in range(first if size else 0, last):
        point[n] = (left[model.first + n] + right[model.first + n] - model.means[number, n]) * model.scales[number, n]
    for measure in range(len(spans) - 1):
        square = _float(0)
        for n in range(model.first + spans[measure], model.first + spans[measure + 1]):
            square += (left[n] + right[n]) ** 2
        point[first + measure] += np.sqrt(square) * model.scales[number, first + measure]
    for n in range(0 if size else last):
        linear += point[n]
    for place in range(0, size, LANES):
        values = load(of_left, place) * load(of_right, place)
        sums += values * _kernel(point, model.vectors, first, last, start + place) if last > first else values
    return _float(1) / (_float(1) + np.exp(-model.logits[number, 0] * (linear + total(sums)) - model.logits[number, 1]))


@inlined
def _kernel(point: np.ndarray, vectors: np.ndarray, first: int, last: int, start: int) -> Lanes:
    """On predictors `first` to `last`, for the block of support vectors that begins with number `start`."""
    squares = filled(0)
    for n in range(first, last):
        step = load(vectors, start * vectors.shape[1] + n * LANES) - point[np.uint32(n)]
        squares += step * step
    return decay(squares)
