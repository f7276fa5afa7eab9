"""The default join costs and an embedding's distance, compiled and fused.

Loops run along the last axis of arrays padded to whole vector registers.
"""

from typing import NamedTuple

import numpy as np

from synth.analysis.compiled import compiled
from synth.costs.audibility import DECADE_DB, LOUDEST

LANES = 64  # four of the widest registers, which LLVM takes at once. It does a remainder one by one
ROWS_AT_ONCE = 4
# The rows of a side's features.
PITCH, VOICED, ENERGY, DURATION, FORMANTS, MFCC, EMBEDDING = 0, 1, 2, 3, 4, 7, 19
_float = np.float32


class JoinTerms(NamedTuple):
    """Weights, and the voice's columns. A row of `scales` turns a feature into its share of a cost."""

    continuity: np.float32
    phone_boundary: np.float32
    voicing: np.float32
    of_mfcc: np.float32
    of_embedding: np.float32
    of_loud: np.float32
    loud_pitch: np.float32  # turns the step in the row PITCH into its share of `join_loud`
    loud_level: np.float32
    scales: np.ndarray
    edge: np.ndarray
    half: np.ndarray
    duration: np.ndarray
    f0: np.ndarray
    energy: np.ndarray
    formants: np.ndarray
    mfcc: np.ndarray
    embedding: np.ndarray  # edges by two sides by dimensions, which may be none


class Side(NamedTuple):
    """The units on one side of some joins, the edges where they are cut, and a column of features for each."""

    units: np.ndarray
    edges: np.ndarray
    features: np.ndarray


@compiled
def side_of(terms: JoinTerms, units: np.ndarray, at_end: np.int64) -> Side:
    width, dimensions = -(-len(units) // LANES) * LANES, terms.embedding.shape[2]
    features = np.zeros((EMBEDDING + -(-dimensions // ROWS_AT_ONCE) * ROWS_AT_ONCE, width), _float)
    edges, scales = np.full(width, -1, np.int32), terms.scales
    for column in range(len(units)):
        edges[column] = terms.edge[units[column]] + at_end
    # Feature by feature, so that many cache misses are under way at once.
    for column in range(len(units)):
        edge = np.uint32(edges[column])
        features[PITCH, column], features[ENERGY, column] = terms.f0[edge], scales[ENERGY] * terms.energy[edge]
        features[DURATION, column] = terms.duration[units[column]]
    for n in range(MFCC - FORMANTS):
        for column in range(len(units)):
            features[FORMANTS + n, column] = scales[FORMANTS + n] * terms.formants[np.uint32(edges[column]), n]
    for n in range(EMBEDDING - MFCC):
        for column in range(len(units)):
            features[MFCC + n, column] = scales[MFCC + n] * terms.mfcc[np.uint32(edges[column]), n]
    for n in range(dimensions):
        for column in range(len(units)):
            features[EMBEDDING + n, column] = terms.embedding[np.uint32(edges[column]), np.uint32(1 - at_end), n]
    for column in range(len(units)):
        f0 = features[PITCH, column]
        features[PITCH, column], features[VOICED, column] = scales[PITCH] * np.log2(max(f0, _float(1))), f0 > 0
        features[DURATION, column] = scales[DURATION] * np.log2(features[DURATION, column])
    return Side(units, edges, features)


@compiled
def join_block(terms: JoinTerms, before: Side, after: Side, voicing: np.float32) -> np.ndarray:
    """Left units by right units: the sum of the costs, with `voicing` more where only one side is voiced."""
    units, left, right, width = before.units, before.features, after.features, len(after.edges)
    block, embedded = np.empty((len(units), width), _float), np.zeros(width, _float)
    for row in range(len(units)):
        if len(right) > EMBEDDING:
            square_distances(left[:, row], right, EMBEDDING, len(right), 0, embedded)
        within = _float(terms.half[units[row]] == 0)
        fixed, other_voicing = terms.continuity + terms.phone_boundary * (_float(1) - within), terms.voicing + voicing
        voiced, above = left[VOICED, row], terms.energy[before.edges[row]] - terms.loud_level
        loud = terms.of_loud * _float(min(10 ** (above / DECADE_DB), LOUDEST)) if terms.of_loud else _float(0)
        of_mfcc, of_pitch = terms.of_mfcc + loud, _float(1) + loud * terms.loud_pitch
        for n in range(width):
            formants = spectral = _float(0)
            for feature in range(FORMANTS, MFCC):
                formants += abs(left[feature, row] - right[feature, n])
            for feature in range(MFCC, EMBEDDING):
                spectral += (left[feature, row] - right[feature, n]) ** 2
            alike = of_pitch * abs(left[PITCH, row] - right[PITCH, n]) + voiced * formants
            cost = fixed + (alike if voiced == right[VOICED, n] else other_voicing)
            cost += abs(left[ENERGY, row] - right[ENERGY, n]) + within * abs(left[DURATION, row] - right[DURATION, n])
            block[row, n] = cost + of_mfcc * np.sqrt(spectral) + terms.of_embedding * np.sqrt(embedded[n])
    return block


@compiled
def square_distances(point: np.ndarray, table: np.ndarray, first: int, last: int, start: int, out: np.ndarray) -> None:
    """Over rows `first` to `last`, from a point to as many of the table's columns from `start` as `out` holds."""
    for row in range(first, last, ROWS_AT_ONCE):
        a, b, c, d = point[row], point[row + 1], point[row + 2], point[row + 3]
        of_a, of_b = table[row, start:], table[row + 1, start:]
        of_c, of_d = table[row + 2, start:], table[row + 3, start:]
        for n in range(len(out)):
            part = (a - of_a[n]) ** 2 + (b - of_b[n]) ** 2 + (c - of_c[n]) ** 2 + (d - of_d[n]) ** 2
            out[n] = part if row == first else out[n] + part
