"""Keeping the cheapest few of many. A key packs a cost with a number, which breaks ties."""

import numpy as np

from synth.analysis.compiled import compiled

NUMBER = 0xFFFFFFFF  # the bits of a key that hold its number
NO_KEY = np.iinfo(np.int64).max


@compiled
def key_of(cost: float | np.floating, number: int) -> np.int64:
    # Floats that are not negative sort as their bits do.
    return np.int64(np.float32(cost).view(np.int32) & 0x7FFFFFFF) << 32 | number


@compiled
def replace_greatest(heap: np.ndarray, key: np.int64) -> None:
    """`heap[0]` is the greatest key. A heap starts out full of NO_KEY."""
    place = 0
    while 2 * place + 1 < len(heap):
        first, second = 2 * place + 1, min(2 * place + 2, len(heap) - 1)
        child = second if heap[second] > heap[first] else first
        if heap[child] <= key:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = key


@compiled
def least(keys: np.ndarray, count: int) -> np.ndarray:
    """The `count` least of distinct keys, in the order given. Bisection counts them with no branch to mispredict."""
    low, high = NO_KEY, 0
    for place in range(len(keys)):
        low, high = min(low, keys[place]), max(high, keys[place])
    below = len(keys)
    while below != count and count < len(keys):
        middle, below = low + (high - low) // 2, 0
        for place in range(len(keys)):
            below += keys[place] <= middle
        low, high = (middle + 1, high) if below < count else (low, middle)
    kept, below = np.empty(len(keys) + 1, np.int64), 0
    for place in range(len(keys)):
        kept[below] = keys[place]
        below += keys[place] <= high
    return kept[:below]


@compiled
def sort_few(keys: np.ndarray) -> np.ndarray:
    """Distinct keys in order. Counting ranks has no branch to mispredict, and beats a sort up to some hundreds."""
    ordered = np.empty_like(keys)
    for key in keys:
        rank = 0
        for other in range(len(keys)):
            rank += keys[other] < key
        ordered[rank] = key
    return ordered
