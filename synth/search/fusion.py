"""Which of a cost set's sub-costs the compiled search computes itself. The scorer gives it the others."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from synth.costs import audibility, join, target
from synth.costs.embedding import EmbeddingDistance
from synth.costs.interface import Cost
from synth.costs.network.cost import NAME, TargetEmbedding
from synth.costs.scorer import Scorer
from synth.costs.svm import ContourSvm, JoinModel
from synth.search.index import CATEGORIES, floats, read_only, unit_index
from synth.search.joins import JoinTerms
from synth.search.model import ModelTerms
from synth.search.packing import can_pack, no_model, packed_model
from synth.search.preselect import TargetTerms
from synth.voice.targets import Targets
from synth.voice.voice import Voice

_SANE = (1e-4, 1e6)  # a parameter beyond these is left to the scorer, which explains what goes wrong


@dataclass(frozen=True, eq=False)
class Fusion:
    """`other_targets` and `other_joins` name the sub-costs in use that are not in the terms."""

    targets: TargetTerms
    joins: JoinTerms
    model: ModelTerms
    other_targets: list[str]
    other_joins: list[str]
    network: TargetEmbedding | None

    def points(self, targets: Targets, voice: Voice) -> np.ndarray:
        """The target network's vector for each target, which has no dimensions if there is no network."""
        return floats(self.network.points(targets, voice) if self.network else np.empty((len(targets), 0)))


_OF_SCORER: WeakKeyDictionary[Scorer, Fusion] = WeakKeyDictionary()
_IN_ROWS: WeakKeyDictionary[TargetEmbedding, WeakKeyDictionary[Voice, np.ndarray]] = WeakKeyDictionary()


def fusion_of(scorer: Scorer) -> Fusion:
    if scorer not in _OF_SCORER:
        pool, voice = _Pool(scorer), scorer.voice
        of_network, cost = pool.take(TargetEmbedding)
        network = cost if isinstance(cost, TargetEmbedding) else None
        terms = _target_terms(pool, voice, of_network, network), _join_terms(pool, voice), _model_terms(pool, voice)
        targets, joins = ([n for n in scorer.costs.names(kind) if n in pool.left] for kind in ("target", "join"))
        _OF_SCORER[scorer] = Fusion(*terms, targets, joins, network)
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
            if type(cost) in kinds and sane and (not isinstance(cost, JoinModel) or can_pack(cost)):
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


def _target_terms(pool: _Pool, voice: Voice, of_network: np.float32, network: TargetEmbedding | None) -> TargetTerms:
    of_position, position = pool.with_parameters(target.word_position)
    of_short, short = pool.with_parameters(audibility.target_short)
    return TargetTerms(
        context_length=pool.weight(target.context_length),
        left_phone=pool.weight(target.left_phone),
        right_phone=pool.weight(target.right_phone),
        context_class=pool.weight(target.context_class),
        word_position=of_position,
        target_duration=np.float32(pool.per(target.target_duration, "octaves")),
        target_pause=np.float32(pool.per(target.target_pause, "octaves")),
        target_short=of_short,
        short_margin=np.float32(short["margin"]),
        target_f0=np.float32(12 * pool.per(target.target_f0, "semitones")),
        target_energy=np.float32(pool.per(target.target_energy, "decibels")),
        outlier=pool.weight(target.outlier),
        atypicality=pool.weight(target.atypicality),
        exponent=np.float32(position["exponent"]),
        categories=floats([pool.weight(getattr(target, name)) for name in CATEGORIES]),
        class_differences=floats(voice.phones.class_differences),
        of_dimension=floats(of_network * network.parameters["scale"] ** 2 / 2 if network else []),
        vectors=_in_rows(network, voice) if network else floats(np.empty((0, 0))),
    )


def _in_rows(network: TargetEmbedding, voice: Voice) -> np.ndarray:
    of_voice = _IN_ROWS.setdefault(network, WeakKeyDictionary())
    if voice not in of_voice:  # tuning binds one network many times over
        of_voice[voice] = floats(network.prepare(voice)[NAME][unit_index(voice).rows["unit"]])
    return of_voice[voice]


def _join_terms(pool: _Pool, voice: Voice) -> JoinTerms:
    of_f0, f0 = pool.with_parameters(join.join_f0)
    of_mfcc, mfcc = pool.with_parameters(join.join_mfcc)
    of_embedding, embedding = pool.take(EmbeddingDistance)
    # `join_loud` rides on the rows of those two, if they hold the distances that it needs.
    can_ride = of_f0 > 0 and np.array_equal(mfcc["scale"], join.join_mfcc().parameters["scale"])
    of_loud, loud = pool.take(audibility.join_loud) if can_ride else (np.float32(0), None)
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
        of_loud=of_loud,
        loud_pitch=np.float32(f0["semitones"] / (of_f0 * loud.parameters["semitones"]) if loud else 0),
        loud_level=np.float32(audibility.loud_level(voice) if loud else 0),
        scales=floats(scales),
        edge=read_only(voice.units["edge"]),
        half=read_only(voice.units["half"]),
        duration=floats(voice.units["duration"]),
        f0=floats(voice.edges["f0"]),
        energy=floats(voice.edges["energy"]),
        formants=floats(voice.edges["formants"]),
        mfcc=floats(voice.edges["mfcc"]),
        embedding=floats(voice.edges[embedding.needs[0]] if embedding else np.empty((0, 2, 0))),
    )


def _model_terms(pool: _Pool, voice: Voice) -> ModelTerms:
    weight, cost = pool.take(JoinModel, ContourSvm)
    return packed_model(cost, voice)._replace(weight=weight) if isinstance(cost, JoinModel) else no_model(voice)
