"""The target network in the search: a unit's misfit, and an inverted index of the units that are likely to fit."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from synth.analysis.compiled import in_place
from synth.costs.network.cost import NAME, TargetEmbedding
from synth.search.index import floats, read_only, unit_index
from synth.voice.voice import Voice

DIMENSIONS_AT_ONCE = 32
_FEWEST_TO_DIVIDE = 256  # units of one half-phone
_CLUSTERS_PER_ROOT = 1.5  # times the root of their number, which balances scoring centres against scoring members
_float = np.float32


class Fits(NamedTuple):
    """Vectors are padded to whole `DIMENSIONS_AT_ONCE`, and have no dimensions if there is no network."""

    of_dimension: np.ndarray
    vectors: np.ndarray  # of the units
    centres: np.ndarray  # of the clusters, by group
    clusters: np.ndarray  # where each group's begin, and then the end
    members: np.ndarray  # rows of the unit index, by cluster
    starts: np.ndarray  # where each cluster's begin, and then the end


_OF_NETWORK: WeakKeyDictionary[TargetEmbedding, WeakKeyDictionary[Voice, Fits]] = WeakKeyDictionary()


def fits_of(network: TargetEmbedding | None, voice: Voice) -> Fits:
    if network is None:
        table, numbers = floats(np.empty((0, 0))), np.zeros(0, np.int32)
        return Fits(floats([]), table, table, numbers, numbers, numbers)
    of_voice = _OF_NETWORK.setdefault(network, WeakKeyDictionary())
    if voice not in of_voice:  # tuning binds one network many times over
        of_voice[voice] = _indexed(in_whole_passes(network.prepare(voice)[NAME]), voice)
    return of_voice[voice]._replace(of_dimension=in_whole_passes(network.parameters["scale"] ** 2 / 2))


def in_whole_passes(vectors: np.ndarray) -> np.ndarray:
    spare = -vectors.shape[-1] % DIMENSIONS_AT_ONCE
    return floats(np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, spare)]) if spare else vectors)


def _indexed(vectors: np.ndarray, voice: Voice) -> Fits:
    """One round of spherical k-means within each half-phone, from units that are spread over its contexts."""
    index, centres, members, sizes = unit_index(voice), [], [], []
    for first, last in zip(index.starts[:-1].tolist(), index.starts[1:].tolist(), strict=True):
        group = vectors.take(index.rows["unit"][first:last], axis=0)
        count = round(_CLUSTERS_PER_ROOT * len(group) ** 0.5) if len(group) >= _FEWEST_TO_DIVIDE else 1
        nearest = (group @ group[:: -(-len(group) // count)].T).argmax(axis=1) if len(group) else np.zeros(0, int)
        order, held = np.argsort(nearest.astype(np.int16), kind="stable"), np.bincount(nearest)
        held = held[held > 0]
        sums = np.add.reduceat(group.take(order, axis=0), np.cumsum(held) - held) if len(group) else group
        centres.append(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-6))
        members.append(first + order)
        sizes.append(held)
    return Fits(
        of_dimension=floats([]),
        vectors=read_only(vectors),
        centres=floats(np.concatenate(centres)),
        clusters=np.cumsum([0, *map(len, sizes)], dtype=np.int32),
        members=np.concatenate(members).astype(np.int32),
        starts=np.cumsum(np.concatenate([[0], *sizes]), dtype=np.int32),
    )


@in_place
def misfit(vector: np.ndarray, point: np.ndarray, weights: np.ndarray) -> np.float32:
    """The weighted square distance from a `vector` to a `point`."""
    total = _float(0)
    for first in range(len(point) // DIMENSIONS_AT_ONCE):
        part = _float(0)
        for step in range(DIMENSIONS_AT_ONCE):
            n = np.uint64(first * DIMENSIONS_AT_ONCE + step)
            part += weights[n] * (vector[n] - point[n]) ** 2
        total += part
    return total
