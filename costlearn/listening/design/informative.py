"""`listen design --kind pairs --from`: the pairs whose answers would tell most about the weights."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from synth.costs.costset import CostSet
from synth.errors import CostlearnError

RENDITIONS = 16  # of each item, to choose among
PAIRS_PER_ITEM = 3  # more would make listeners weary of a text, and share its accidents


def informative_pairs(costs: CostSet, subcosts: Sequence[np.ndarray], count: int) -> list[tuple[int, int, int]]:
    """An item and two of its renditions for each pair. `subcosts` has each item's means, a row per rendition.

    Each is the one that most narrows the weights' posterior, given the earlier answers and the pairs before it
    (greedy D-optimal design). That is a near tie in cost, between renditions that differ where least is known.
    """
    pairs = np.array(
        [(item, *pair) for item, own in enumerate(subcosts) for pair in zip(*np.triu_indices(len(own), 1), strict=True)]
    )
    differences = np.array([subcosts[item][first] - subcosts[item][second] for item, first, second in pairs])
    weights = np.array([costs.weights[name] for name in costs.costs])
    sharpness, covariance = _posterior(costs, weights, differences)
    logits, variances = differences @ weights * sharpness, np.einsum("ps,ps->p", differences @ covariance, differences)
    # A pair that the present weights find clear may not be, if they are unsure (MacKay's moderation).
    damping = 1 / np.sqrt(1 + np.pi * variances / 8)
    worth = damping * expit(logits * damping) * expit(-logits * damping)

    room = np.full(len(subcosts), max(PAIRS_PER_ITEM, -(-count // len(subcosts))))
    unasked = np.full(len(pairs), True)
    chosen: list[tuple[int, int, int]] = []
    while len(chosen) < count and (offered := unasked & (room[pairs[:, 0]] > 0)).any():
        best = int(np.argmax(np.where(offered, worth * variances, -np.inf)))
        direction = covariance @ differences[best]
        share = worth[best] / (1 + worth[best] * variances[best])
        covariance = covariance - share * np.outer(direction, direction)
        variances = variances - share * (differences @ direction) ** 2
        unasked[best] = False
        room[pairs[best, 0]] -= 1
        chosen.append(tuple(pairs[best].tolist()))
    return chosen


def _posterior(costs: CostSet, weights: np.ndarray, differences: np.ndarray) -> tuple[float, np.ndarray]:
    """The log odds per unit of cost, and the covariance of the weights times that. Held weights have none."""
    names = list(costs.costs)
    step: Mapping[str, Any] = next((step for step in reversed(costs.history) if "information" in step), {})
    information = np.zeros((len(names), len(names)))
    try:
        typical = np.sqrt(np.square(differences * weights).sum(axis=1).mean()) or 1.0
        sharpness, stored = float(step.get("sharpness", 1 / typical)), step.get("information", {})
        held = step.get("parameters", {}).get("hold", "").split(",")
        rows = [row for row, name in enumerate(stored) if name in names]
        own = [names.index(name) for name in stored if name in names]
        information[np.ix_(own, own)] = np.array(list(stored.values()), float).reshape(len(stored), len(stored))[
            np.ix_(rows, rows)
        ]
        if not sharpness > 0:
            raise ValueError("the sharpness is not above 0")
        free = (weights > 0) & [name not in held for name in names]
        # As unsure of a weight as it is large, or as the usual one is, so that one tuned down may come back.
        spreads = sharpness * free * np.maximum(weights, np.median(weights[free]) if free.any() else 0)
        root = (
            np.linalg.inv(np.linalg.cholesky(np.eye(len(names)) + spreads[:, None] * information * spreads)) * spreads
        )
    except (TypeError, ValueError, AttributeError, np.linalg.LinAlgError) as error:
        cause = f"its record of what is known of the weights is damaged ({error})"
        raise CostlearnError(cause, "Tune it again.", costs.path) from error
    return sharpness, root.T @ root
