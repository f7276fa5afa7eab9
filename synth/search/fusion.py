"""Which of a cost set's sub-costs the compiled search computes itself. The scorer gives it the others."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary, ref

import numpy as np

from synth.costs import join, target
from synth.costs.embedding import EmbeddingDistance
from synth.costs.interface import Cost
from synth.costs.kernel import KernelModel
from synth.costs.scorer import Scorer
from synth.costs.svm import ContourSvm, JoinModel
from synth.costs.units import Units
from synth.search.index import CATEGORIES, read_only
from synth.search.joins import LANES, ROWS_AT_ONCE, JoinTerms
from synth.search.model import LEFT_ONLY, RIGHT_ONLY, SHARED, ModelTerms
from synth.search.preselect import TargetTerms
from synth.voice.voice import Voice

_SANE = (1e-4, 1e6)  # a parameter beyond these is left to the scorer, which explains what goes wrong
_UNITS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Fusion:
    """`other_targets` and `other_joins` name the sub-costs in use that are not in the terms."""

    targets: TargetTerms
    joins: JoinTerms
    model: ModelTerms
    other_targets: list[str]
    other_joins: list[str]


_OF_SCORER: WeakKeyDictionary[Scorer, Fusion] = WeakKeyDictionary()
_OF_MODEL: WeakKeyDictionary[Cost, tuple[ref[Voice], ModelTerms]] = WeakKeyDictionary()


def fusion_of(scorer: Scorer) -> Fusion:
    if scorer not in _OF_SCORER:
        pool = _Pool(scorer)
        terms = _target_terms(pool, scorer.voice), _join_terms(pool, scorer.voice), _model_terms(pool, scorer.voice)
        others = ([name for name in scorer.costs.names(kind) if name in pool.left] for kind in ("target", "join"))
        _OF_SCORER[scorer] = Fusion(*terms, *others)
    return _OF_SCORER[scorer]


class _Pool:
    """The sub-costs in use that have not been fused yet."""

    def __init__(self, scorer: Scorer) -> None:
        self._weights = scorer.costs.weights
        self.left = {name: cost for name, cost in scorer.costs.costs.items() if self._weights[name]}

    def take(self, *kinds: type[Cost]) -> tuple[np.float32, Cost | None]:
        """The weight of the first of just these classes, and that cost. A subclass may score in its own way."""
        for name, cost in self.left.items():
            sane = all(_SANE[0] <= values.min() and values.max() <= _SANE[1] for values in cost.parameters.values())
            if type(cost) in kinds and sane and not (isinstance(cost, JoinModel) and cost.predictors.measures):
                return np.float32(self._weights[name]), self.left.pop(name)
        return np.float32(0), None

    def weight(self, kind: type[Cost]) -> np.float32:
        return self.take(kind)[0]

    def with_parameters(self, kind: type[Cost]) -> tuple[np.float32, dict[str, np.ndarray]]:
        weight, cost = self.take(kind)
        return weight, (cost or kind()).parameters

    def per(self, kind: type[Cost], scale: str) -> np.ndarray:
        weight, parameters = self.with_parameters(kind)
        return weight / parameters[scale]


def _target_terms(pool: _Pool, voice: Voice) -> TargetTerms:
    of_position, position = pool.with_parameters(target.word_position)
    return TargetTerms(
        context_length=pool.weight(target.context_length),
        left_phone=pool.weight(target.left_phone),
        right_phone=pool.weight(target.right_phone),
        context_class=pool.weight(target.context_class),
        word_position=of_position,
        target_duration=np.float32(pool.per(target.target_duration, "octaves")),
        target_f0=np.float32(12 * pool.per(target.target_f0, "semitones")),
        target_energy=np.float32(pool.per(target.target_energy, "decibels")),
        outlier=pool.weight(target.outlier),
        atypicality=pool.weight(target.atypicality),
        exponent=np.float32(position["exponent"]),
        categories=_floats([pool.weight(getattr(target, name)) for name in CATEGORIES]),
        class_differences=_floats(voice.phones.class_differences),
    )


def _join_terms(pool: _Pool, voice: Voice) -> JoinTerms:
    of_f0, f0 = pool.with_parameters(join.join_f0)
    of_mfcc, mfcc = pool.with_parameters(join.join_mfcc)
    of_embedding, embedding = pool.take(EmbeddingDistance)
    scales = np.r_[
        12 * of_f0 / f0["semitones"],
        0,
        pool.per(join.join_energy, "decibels"),
        pool.per(join.join_duration, "octaves"),
        pool.per(join.join_formants, "hertz") / 10,
        mfcc["scale"] / voice.spread["mfcc"],
    ]
    return JoinTerms(
        continuity=pool.weight(join.continuity),
        phone_boundary=pool.weight(join.phone_boundary),
        voicing=np.float32(of_f0 * f0["voicing"]),
        of_mfcc=of_mfcc,
        of_embedding=np.float32(of_embedding / embedding.parameters["typical"] if embedding else 0),
        scales=_floats(scales),
        edge=read_only(voice.units["edge"]),
        half=read_only(voice.units["half"]),
        duration=_floats(voice.units["duration"]),
        f0=_floats(voice.edges["f0"]),
        energy=_floats(voice.edges["energy"]),
        formants=_floats(voice.edges["formants"]),
        mfcc=_floats(voice.edges["mfcc"]),
        embedding=_floats(voice.edges[embedding.needs[0]] if embedding else np.empty((0, 2, 0))),
    )


def _model_terms(pool: _Pool, voice: Voice) -> ModelTerms:
    weight, cost = pool.take(JoinModel, ContourSvm)
    if not isinstance(cost, JoinModel):
        table, row, numbers = _floats(np.empty((0, 0))), _floats([]), np.zeros(0, np.int64)
        phone = read_only(voice.units["phone"])
        return ModelTerms(weight, table, table, numbers, phone, numbers, table, table, table, row, numbers, table)
    if cost not in _OF_MODEL or _OF_MODEL[cost][0]() is not voice:  # tuning binds one model many times over
        _OF_MODEL[cost] = ref(voice), _packed_model(cost, voice)
    return _OF_MODEL[cost][1]._replace(weight=weight)


def _packed_model(cost: JoinModel, voice: Voice) -> ModelTerms:
    models: list[KernelModel] = [cost.pooled, *cost.of_phone.values()]
    numbers = {phone: number for number, phone in enumerate(cost.of_phone, start=1)}
    sides = np.empty((2, len(voice), cost.pooled.width), np.float32)
    for first in range(0, len(voice), _UNITS_AT_ONCE):
        units = Units(voice, np.arange(first, min(first + _UNITS_AT_ONCE, len(voice))))
        sides[:, first : first + len(units)] = cost.predictors.terms(units, units)
    of_left, of_right = sides[0].any(axis=0), sides[1].any(axis=0)
    kinds = np.where(of_left & of_right, SHARED, np.where(of_right, RIGHT_ONLY, LEFT_ONLY))
    # Each kind is padded to whole passes with copies of a column that count for nothing.
    columns = [np.flatnonzero(kinds == kind) for kind in (LEFT_ONLY, RIGHT_ONLY, SHARED)]
    columns = [np.pad(own, (0, -len(own) % ROWS_AT_ONCE), constant_values=-1) for own in columns]
    order = np.concatenate(columns)
    means, scales, vectors, coefficients, logits = zip(*(model.reduced() for model in models), strict=True)
    tables = [
        np.pad(np.column_stack(own), ((0, -len(own[1]) % LANES), (0, 0)))
        for own in zip(vectors, coefficients, strict=True)
    ]
    table, sides = np.vstack(tables), sides.take(order, axis=2)
    return ModelTerms(
        weight=np.float32(1),
        left=read_only(sides[0]),
        right=read_only(sides[1]),
        parts=np.cumsum([0, *map(len, columns)]),
        phone=read_only(voice.units["phone"]),
        model_of=np.array([numbers.get(phone.name, 0) for phone in voice.phones.phones], np.int64),
        means=_floats(np.array(means)[:, order]),
        scales=_floats(np.array(scales)[:, order] * (order >= 0)),
        vectors=_floats((table[:, order] * (order >= 0)).T),
        coefficients=_floats(table[:, -1]),
        starts=np.cumsum([0, *map(len, tables)]),
        logits=_floats(logits),
    )


def _floats(values: object) -> np.ndarray:
    return read_only(np.asarray(values, np.float32))
