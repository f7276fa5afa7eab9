"""Sub-costs that `learn` adds to the default ones, for faults that those price too evenly."""

import numpy as np

from synth.costs.join import euclidean
from synth.costs.measured import per_voice
from synth.costs.registry import join_cost, target_cost
from synth.costs.units import Array, Units
from synth.text.phones import PAUSE
from synth.voice.targets import Target
from synth.voice.voice import Voice

DECADE_DB, LOUDEST = 40.0, 1.2  # loudness falls tenfold in so many decibels, and counts up to this
_LOUD_PERCENTILE = 90


@per_voice
def loud_level(voice: Voice) -> float:
    """In dB: about that of the voice's stressed vowels."""
    return float(np.percentile(voice.edges["energy"], _LOUD_PERCENTILE))


@target_cost("target_short", parameters={"margin": 0.2})
def target_short(target: Target, candidates: Units, margin: Array) -> Array:
    """How far a phone falls short of a little over its target's duration, in doublings. Short phones are slurred."""
    xp, is_speech = candidates.xp, bool(target["phone"] != candidates.voice.phones.number(PAUSE))
    lacking = xp.log2(target["duration"] / candidates["duration"])
    return (is_speech & ~xp.isnan(lacking)) * xp.clip(xp.nan_to_num(lacking) + margin, 0, None)


@join_cost("join_loud", parameters={"semitones": 2.0}, needs=("mfcc", "f0", "energy"))
def join_loud(left: Units, right: Units, semitones: Array) -> Array:
    """The steps in spectrum and pitch, times the loudness at the cut. A step in a closure is hardly heard."""
    xp, before, after = left.xp, left.end["f0"], right.start["f0"]
    scale = left.array(12**-0.5 / left.voice.spread["mfcc"])
    spectral = euclidean(left.end["mfcc"] * scale, right.start["mfcc"] * scale, xp)
    octaves = abs(xp.log2(xp.clip(before, 1, None))[:, None] - xp.log2(xp.clip(after, 1, None))[None, :])
    pitch = ((before > 0)[:, None] & (after > 0)[None, :]) * 12 * octaves / semitones
    loudness = xp.clip(10 ** ((left.end["energy"] - loud_level(left.voice)) / DECADE_DB), None, LOUDEST)
    return loudness[:, None] * (spectral + pitch)
