"""The join sub-costs of Lee (4.1), Sak (6.2) and Legát (5.2.1)."""

from types import ModuleType

import numpy as np

from synth.costs.registry import join_cost
from synth.costs.units import Array, Units


def _step(left: Array, right: Array) -> Array:
    return abs(left[:, None] - right[None, :])


def euclidean(left: Array, right: Array, xp: ModuleType) -> Array:
    """The distance between each row of one array and each of the other."""
    squared = (left * left).sum(1)[:, None] + (right * right).sum(1)[None, :] - 2 * left @ right.T
    return xp.sqrt(xp.clip(squared, 1e-8, None))  # the root has no gradient at zero


def where_voiced(left: Units, right: Units, costs: Array) -> Array:
    """`costs` where both sides are voiced. As in Legát 5.2.1, one voiced side costs 1, and none costs 0."""
    before, after = (left.end["f0"] > 0)[:, None], (right.start["f0"] > 0)[None, :]
    return (before & after) * costs + (before != after)


@join_cost("continuity")
def continuity(left: Units, right: Units) -> np.ndarray:
    """One for every join, which favours long units (Lee)."""
    return np.ones((len(left), len(right)), np.float32)


@join_cost("phone_boundary")
def phone_boundary(left: Units, right: Units) -> np.ndarray:
    """One for a join between phones rather than within one, which favours diphones (Sak 6.1)."""
    return np.broadcast_to(left["half"][:, None] == 1, (len(left), len(right)))


@join_cost("join_f0", parameters={"semitones": 3.0, "voicing": 1.0}, needs=("f0",))
def join_f0(left: Units, right: Units, semitones: Array, voicing: Array) -> Array:
    """The pitch step; a fixed cost if only one side is voiced, and none if neither is (all three)."""
    xp = left.xp
    before, after = left.end["f0"], right.start["f0"]
    step = _step(*(12 * xp.log2(xp.clip(f0, 1, None)) / semitones for f0 in (before, after)))
    return xp.where((before > 0)[:, None] == (after > 0)[None, :], step, voicing)


@join_cost("join_energy", parameters={"decibels": 6.0}, needs=("energy",))
def join_energy(left: Units, right: Units, decibels: Array) -> Array:
    """The energy step (all three)."""
    return _step(left.end["energy"] / decibels, right.start["energy"] / decibels)


@join_cost("join_mfcc", parameters={"scale": [12**-0.5] * 12}, needs=("mfcc",))
def join_mfcc(left: Units, right: Units, scale: Array) -> Array:
    """Euclidean distance of 12 MFCCs, each in the voice's standard deviations (Sak, Legát)."""
    scale = scale / left.array(left.voice.spread["mfcc"])
    return euclidean(left.end["mfcc"] * scale, right.start["mfcc"] * scale, left.xp)


@join_cost("join_formants", parameters={"hertz": [50.0, 100.0, 180.0]}, needs=("formants", "f0"))
def join_formants(left: Units, right: Units, hertz: Array) -> Array:
    """A tenth of Lee's equation 4 on F1 to F3, where both sides are voiced."""
    a, b = left.end["formants"] / (10 * hertz), right.start["formants"] / (10 * hertz)
    voiced = (left.end["f0"] > 0)[:, None] & (right.start["f0"] > 0)[None, :]
    return voiced * sum(_step(a[:, formant], b[:, formant]) for formant in range(3))


@join_cost("join_duration", parameters={"octaves": 1.0})
def join_duration(left: Units, right: Units, octaves: Array) -> Array:
    """Within a phone: how far the durations of the two halves' phones differ, in doublings (Sak)."""
    a, b = (left.xp.log2(side["duration"]) / octaves for side in (left, right))
    return (left["half"] == 0)[:, None] * _step(a, b)
