"""A trained join model laid out for the compiled search."""

from weakref import WeakKeyDictionary, ref

import numpy as np

from synth.costs.classic import join_f0_contour
from synth.costs.contours import semitone_contours
from synth.costs.interface import Cost
from synth.costs.join import join_f0
from synth.costs.svm import JoinModel
from synth.costs.units import Rows, Units
from synth.search.index import floats, read_only
from synth.search.joins import LANES, ROWS_AT_ONCE
from synth.search.model import LEFT_ONLY, RIGHT_ONLY, SHARED, ModelTerms
from synth.voice.voice import Voice

_UNITS_AT_ONCE = 4096
_PACKED: WeakKeyDictionary[Cost, tuple[ref[Voice], ModelTerms]] = WeakKeyDictionary()


def can_pack(model: JoinModel) -> bool:
    """Of the sub-costs that may be predictors, these are plain distances where both sides are voiced."""
    measures = model.predictors.measures.values()
    return all(type(cost) in (join_f0, join_f0_contour) and cost.parameters["semitones"] > 0 for cost in measures)


def no_model(voice: Voice) -> ModelTerms:
    table, numbers, phone = floats(np.empty((0, 0))), np.zeros(0, np.int64), read_only(voice.units["phone"])
    shapeless = dict.fromkeys(("left", "right", "means", "scales", "vectors", "logits"), table)
    empty = dict.fromkeys(("parts", "spans", "model_of", "starts"), numbers)
    return ModelTerms(weight=np.float32(0), phone=phone, coefficients=floats([]), **shapeless, **empty)


def packed_model(model: JoinModel, voice: Voice) -> ModelTerms:
    if model not in _PACKED or _PACKED[model][0]() is not voice:  # tuning binds one model many times over
        _PACKED[model] = ref(voice), _pack(model, voice)
    return _PACKED[model][1]


def _pack(model: JoinModel, voice: Voice) -> ModelTerms:
    measures, width = list(model.predictors.measures.values()), model.pooled.width
    first_unit = Units(voice, np.zeros(1, int))
    spans = np.cumsum([0, *(_points(cost, first_unit.end).shape[1] for cost in measures)])
    sides, of_parts = np.zeros((2, len(voice), width + spans[-1]), np.float32), width - len(measures)
    for first in range(0, len(voice), _UNITS_AT_ONCE):
        units = Units(voice, np.arange(first, min(first + _UNITS_AT_ONCE, len(voice))))
        own = sides[:, first : first + len(units)]
        if of_parts:
            own[:, :, :of_parts] = model.predictors.terms(units, units)
        for cost, start, end in zip(measures, width + spans, width + spans[1:], strict=False):
            own[:, :, start:end] = _points(cost, units.end), -_points(cost, units.start)

    of_left, of_right = sides[0, :, :of_parts].any(axis=0), sides[1, :, :of_parts].any(axis=0)
    kinds = np.where(of_left & of_right, SHARED, np.where(of_right, RIGHT_ONLY, LEFT_ONLY))
    columns = [np.flatnonzero(kinds == kind) for kind in (LEFT_ONLY, RIGHT_ONLY, SHARED)]
    columns[SHARED] = np.r_[of_parts:width, columns[SHARED]]
    # Each kind is padded to whole passes with copies of a column that count for nothing.
    columns = [np.pad(own, (0, -len(own) % ROWS_AT_ONCE), constant_values=-1) for own in columns]
    order = np.concatenate(columns)
    sides = sides.take(np.r_[order, width : width + spans[-1]], axis=2)

    kernels = [model.pooled, *model.of_phone.values()]
    numbers = {phone: number for number, phone in enumerate(model.of_phone, start=1)}
    means, scales, vectors, coefficients, logits = zip(*(kernel.reduced() for kernel in kernels), strict=True)
    tables = [np.column_stack(own) for own in zip(vectors, coefficients, strict=True)]
    tables = [np.pad(table, ((0, -len(table) % LANES), (0, 0))) for table in tables]
    table, for_points = np.vstack(tables), ((0, 0), (0, spans[-1]))
    return ModelTerms(
        weight=np.float32(1),
        left=read_only(sides[0]),
        right=read_only(sides[1]),
        parts=np.cumsum([0, *map(len, columns)]),
        spans=len(order) + spans,
        phone=read_only(voice.units["phone"]),
        model_of=np.array([numbers.get(phone.name, 0) for phone in voice.phones.phones], np.int64),
        means=floats(np.pad(np.array(means)[:, order], for_points)),
        scales=floats(np.pad(np.array(scales)[:, order] * (order >= 0), for_points, constant_values=1)),
        vectors=floats((table[:, order] * (order >= 0)).T),
        coefficients=floats(table[:, -1]),
        starts=np.cumsum([0, *map(len, tables)]),
        logits=floats(logits),
    )


def _points(cost: Cost, edges: Rows) -> np.ndarray:
    """Rows whose Euclidean distance is the cost."""
    semitones = (
        12 * np.log2(np.maximum(edges["f0"], 1) / 100)[:, None] if type(cost) is join_f0 else semitone_contours(edges)
    )
    return semitones / (cost.parameters["semitones"] * semitones.shape[1] ** 0.5)
