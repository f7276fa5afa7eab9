"""A trained join model laid out for the compiled search."""

import numpy as np

from synth.costs.classic import join_f0_contour
from synth.costs.join import join_f0
from synth.costs.svm import JoinModel
from synth.costs.units import Units
from synth.costs.vector import VectorCost
from synth.search.index import aligned_zeros, floats, read_only
from synth.search.model import LEFT_ONLY, RIGHT_ONLY, SHARED, ModelTerms
from synth.search.ranking import LANES
from synth.voice.voice import Voice


def can_pack(model: JoinModel) -> bool:
    """Of the sub-costs that may be predictors, these are plain distances where both sides are voiced."""
    measures = model.predictors.measures.values()
    return all(type(cost) in (join_f0, join_f0_contour) and cost.parameters["semitones"] > 0 for cost in measures)


def no_model() -> ModelTerms:
    table, numbers = floats(np.empty((0, 0))), np.zeros(1, np.int64)
    tables = dict.fromkeys(("means", "scales", "logits"), table) | {"vectors": floats(np.empty((0, 0, 0)))}
    lists = dict.fromkeys(("parts", "spans", "model_of", "starts"), numbers)
    return ModelTerms(np.float32(0), np.float32(np.inf), 0, coefficients=floats([]), **tables, **lists)


class PackedModel:
    """Its `terms` have no weight or limit yet, and read the columns that `rows` gives."""

    def __init__(self, model: JoinModel, voice: Voice) -> None:
        self._model, first_unit = model, Units(voice, np.zeros(1, int))
        points, width = self._points(first_unit), model.pooled.width
        of_left, of_right = model.predictors.sides(first_unit)
        kinds = np.where(of_left & of_right, SHARED, np.where(of_right, RIGHT_ONLY, LEFT_ONLY))
        columns = [np.flatnonzero(kinds == kind) for kind in (LEFT_ONLY, RIGHT_ONLY, SHARED)]
        columns[SHARED] = np.r_[len(kinds) : width, columns[SHARED]]
        self._order = order = np.concatenate(columns)

        kernels = [model.pooled, *model.of_phone.values()]
        numbers = {phone: number for number, phone in enumerate(model.of_phone, start=1)}
        means, scales, vectors, coefficients, logits = zip(*(kernel.reduced() for kernel in kernels), strict=True)
        tables = [np.column_stack(pair) for pair in zip(vectors, coefficients, strict=True)]
        tables = [np.pad(table, ((0, -len(table) % LANES), (0, 0))) for table in tables]
        table = np.vstack(tables)
        blocks = aligned_zeros((len(table) // LANES, len(order), LANES), np.float32)
        blocks[:] = table[:, order].reshape(len(blocks), LANES, len(order)).transpose(0, 2, 1)
        self.terms = no_model()._replace(
            parts=np.cumsum([0, *map(len, columns)]),
            spans=len(order) + np.cumsum([0, *(before.shape[1] for before, _ in points)]),
            model_of=np.array([numbers.get(phone.name, 0) for phone in voice.phones.phones], np.int64),
            means=floats(np.array(means)[:, order]),
            scales=floats(np.array(scales)[:, order]),
            vectors=read_only(blocks),
            coefficients=floats(table[:, -1]),
            starts=np.cumsum([0, *map(len, tables)]),
            logits=floats(logits),
        )

    def rows(self, units: Units) -> np.ndarray:
        """By side of a join and unit."""
        predictors, sides = self._model.predictors, np.zeros((2, len(units), self._model.pooled.width), np.float32)
        if predictors.parts:
            terms = np.array(predictors.terms(units, units))
            sides[:, :, : terms.shape[2]] = terms
        points = [np.array([before, -after]) for before, after in self._points(units)]
        return np.concatenate([sides[:, :, self._order], *points], axis=2)

    def _points(self, units: Units) -> list[tuple[np.ndarray, ...]]:
        """For each measure, the two sides' vectors whose Euclidean distance it is."""
        return [
            tuple(
                np.asarray(cost.distances(units, cut, **cost.parameters)[0].vectors) for cut in (units.end, units.start)
            )
            for cost in self._model.predictors.measures.values()
            if isinstance(cost, VectorCost)
        ]
