"""Folds that cannot leak: joins that share a recording or a word stay together."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from sklearn.model_selection import StratifiedGroupKFold

from synth.errors import CostlearnError

Folds = list[tuple[np.ndarray, np.ndarray]]
FEWEST_GROUPS = 3  # with each class: one to test on, one to choose hyperparameters on, and one to fit


def linked_groups(keys_of_rows: Sequence[Iterable[Hashable]]) -> np.ndarray:
    """A group per row, such that rows which share a key, directly or through other rows, share a group."""
    first_row: dict[Hashable, int] = {}
    links = [(row, first_row.setdefault(key, row)) for row, keys in enumerate(keys_of_rows) for key in keys]
    size = len(keys_of_rows)
    graph = coo_array((np.ones(len(links)), tuple(np.array(links).T)), shape=(size, size))
    return connected_components(graph, directed=False)[1]


def bridging_rows(keys_of_rows: Sequence[Iterable[Hashable]], largest: int) -> np.ndarray:
    """The rows that, taken in order, would link groups into one of more than `largest` rows."""
    sets, bridging = DisjointSet(), np.zeros(len(keys_of_rows), bool)
    rows_of: Counter[Hashable] = Counter()
    for row, keys in enumerate(map(list, keys_of_rows)):
        for key in keys:
            sets.add(key)
        roots = {sets[key] for key in keys}
        sizes = [rows_of[root] for root in roots if rows_of[root]]
        bridging[row] = len(sizes) > 1 and sum(sizes) >= largest
        if not bridging[row]:
            for key in keys:
                sets.merge(keys[0], key)
            rows_of[sets[keys[0]]] = 1 + sum(sizes)
    return bridging


def groups_with_each_class(labels: np.ndarray, groups: np.ndarray) -> int:
    """How many groups hold the class that is in fewer of them."""
    return min(len(np.unique(groups[side])) for side in (labels, ~labels))


def grouped_folds(labels: np.ndarray, groups: np.ndarray, count: int, seed: int, *, spare: int = 1) -> Folds:
    """Up to `count` (train, test) splits, each of which trains on at least `spare` groups with each class.

    Folds get even shares of each class. One with more leaves less to train on and is scored as less likely
    to have it, which over all folds would pull the AUC of a useless model well below a half.
    """
    groups = np.unique(groups, return_inverse=True)[1]
    heard, clean = (np.bincount(groups, side) > 0 for side in (labels, ~labels))
    if groups_with_each_class(labels, groups) <= spare:
        raise CostlearnError(
            f"the audible joins fall in {heard.sum()} and the clean ones in {clean.sum()} "
            f"independent groups, and each kind needs {FEWEST_GROUPS}",
            "Have more joins rated, from more recordings and words.",
        )
    count = min(max(count, spare + 1), len(heard))
    if np.bincount(labels).min() >= count:
        folds = list(StratifiedGroupKFold(count, shuffle=True, random_state=seed).split(labels, labels, groups))
        if all(len(test) and groups_with_each_class(labels[train], groups[train]) >= spare for train, test in folds):
            return folds
    # That can put every group of a rare class in one fold. Dealt out in turn, sorted as clean only, both and
    # audible only, either class's groups are consecutive and spread evenly.
    kinds = heard.astype(int) - clean + np.random.default_rng(seed).random(len(heard)) / 2
    fold_of = (np.argsort(np.argsort(kinds)) % count)[groups]
    return [(np.flatnonzero(fold_of != fold), np.flatnonzero(fold_of == fold)) for fold in range(count)]
