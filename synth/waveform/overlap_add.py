"""Pitch-synchronous overlap-add: runs of neighbours are copied as they are, and cross-faded at joins."""

from dataclasses import dataclass

import numpy as np

from synth.analysis.compiled import compiled
from synth.audio import FULL_SCALE
from synth.errors import CostlearnError
from synth.voice.store import read_spans
from synth.voice.voice import Voice

METHOD = "overlap-add"
_UNVOICED_FADE = 0.0025  # seconds on each side of a cut


@dataclass(frozen=True, eq=False)
class Rendering:
    samples: np.ndarray
    boundaries: np.ndarray  # the sample at which each unit starts, and then the length


def overlap_add(voice: Voice, units: np.ndarray) -> Rendering:
    """Cuts lie on pitch marks, and a voiced join fades over one period on each side of them."""
    edges, cuts, f0 = voice.units["edge"][units], voice.edges["sample"], voice.edges["f0"]
    firsts = np.append(0, voice.joins(units))
    lasts = np.append(firsts[1:], len(units)) - 1
    starts, ends = cuts[edges[firsts]], cuts[edges[lasts] + 1]
    if (cuts[edges + 1] < cuts[edges]).any():  # compiled code checks no bounds
        raise CostlearnError("this voice is damaged (a unit ends before it starts)", "Build it again.", voice.folder)
    before, after = f0[edges[lasts[:-1]] + 1].astype(float), f0[edges[firsts[1:]]]
    voiced = 1 + np.flatnonzero((before > 0) & (after > 0))
    fades, reaches = np.full(len(firsts) + 1, round(_UNVOICED_FADE * voice.rate)), np.zeros(len(firsts), np.int64)
    fades[voiced] = np.rint(voice.rate / np.maximum(before, after)[voiced - 1])
    reaches[voiced] = np.minimum(fades[voiced], cuts[edges[firsts[voiced]] + 1] - starts[voiced]) // 2

    margin = int(fades.max() + reaches.max())
    audio = read_spans(voice, starts - margin, ends + margin) / np.float32(FULL_SCALE)
    lengths = ends - starts
    places = np.cumsum(lengths + 2 * margin) - lengths - margin  # of the runs in `audio`
    shifts = _phase_shifts(audio, places, lengths, fades, reaches)
    lengths -= shifts
    fades = np.minimum(fades, np.minimum(np.append(lengths, lengths[-1]), np.append(lengths[0], lengths)) // 2)
    offsets = np.append(0, np.cumsum(lengths))
    boundaries = np.append(cuts[edges] + np.repeat(offsets[:-1] - starts - shifts, lasts - firsts + 1), offsets[-1])
    boundaries[firsts] = offsets[:-1]
    return Rendering(_mixed(audio, places + shifts, offsets, fades), boundaries)


@compiled
def _phase_shifts(
    audio: np.ndarray, places: np.ndarray, lengths: np.ndarray, periods: np.ndarray, reaches: np.ndarray
) -> np.ndarray:
    """How far to move each run's start so that it is in phase with the last, which a stray pitch mark would spoil."""
    shifts = np.zeros(len(places), np.int64)
    for run in range(1, len(places)):
        cut, period, best = places[run - 1] + lengths[run - 1], periods[run], -np.inf
        left = audio[cut - period : cut + period]
        for shift in range(-reaches[run], reaches[run] + 1):
            right, product, energy = audio[places[run] + shift - period :], np.float32(0), np.float32(0)
            for n in range(len(left)):
                product, energy = product + left[n] * right[n], energy + right[n] * right[n]
            if product / np.sqrt(energy + 1e-12) > best:
                best, shifts[run] = product / np.sqrt(energy + 1e-12), shift
    return shifts


@compiled
def _mixed(audio: np.ndarray, places: np.ndarray, offsets: np.ndarray, fades: np.ndarray) -> np.ndarray:
    """Each fade is half a Hann window, which sums to one with its mirror image."""
    samples = np.zeros(offsets[-1], np.float32)
    for run in range(len(places)):
        # The outer ends have nothing to overlap, so they fade within the run.
        lead, tail = fades[run] * (run > 0), fades[run + 1] * (run < len(places) - 1)
        piece, into = audio[places[run] - lead :], samples[offsets[run] - lead : offsets[run + 1] + tail]
        rise, fall, last = fades[run] + lead, fades[run + 1] + tail, len(into) - 1
        for n in range(rise):
            into[n] += piece[n] * np.sin(np.float32(0.5 * np.pi * (n + 0.5) / rise)) ** 2
        for n in range(fall):
            into[last - n] += piece[last - n] * np.sin(np.float32(0.5 * np.pi * (n + 0.5) / fall)) ** 2
        piece, into = piece[rise:], into[rise : len(into) - fall]
        for n in range(len(into)):
            into[n] = piece[n]
    return samples
