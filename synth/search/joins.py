"""Vector costs, compiled: from one left unit to `LANES` right ones at a time."""

from typing import NamedTuple

import numpy as np

from synth.analysis.compiled import in_place
from synth.search.ranking import LANES

VOICED = 0  # the first column of a side's row
ROWS_AT_ONCE = 4
NONE = -1
# A distance between the columns from `first` to `last` of the two sides' rows.
SPAN = np.dtype([("first", "i4"), ("last", "i4"), ("manhattan", "?")], align=True)
# A `Distance` of a sub-cost. `factor` is a column of the left row, and the last term of a sub-cost `closes` it.
TERM = np.dtype(
    [
        *[(name, "i4") for name in ("span", "factor")],
        *[(name, "f4") for name in ("slope", "offset", "voicing", "weight", "limit")],
        *[(name, "?") for name in ("is_logistic", "needs_voicing", "closes")],
    ],
    align=True,
)
_FURTHEST = 25  # a product of three decays then stays clear of the denormal numbers, which are slow
_float = np.float32


class JoinTerms(NamedTuple):
    """The `spans` lie within the first `columns` of a row. `limit` is on the join cost, and `total_limit` on a step's."""

    spans: np.ndarray
    terms: np.ndarray
    columns: int
    limit: np.float32
    total_limit: np.float32
    penalty: float  # for each broken limit; 0 if there are no limits


@in_place
def transpose(table: np.ndarray, slots: np.ndarray, columns: int, out: np.ndarray) -> None:
    """Up to `LANES` rows of the `table` become the columns of `out`."""
    for lane in range(len(slots)):
        row = table[np.uint32(slots[lane])]
        for column in range(columns):
            out[np.uint64(column * LANES + lane)] = row[column]


@in_place
def join_costs(
    terms: JoinTerms, left: np.ndarray, right: np.ndarray, scratch: np.ndarray, sums: np.ndarray, broken: np.ndarray
) -> None:
    """From a `left` row to the transposed `right` ones: the weighted `sums`, and with limits how many are `broken`.

    `scratch` has `LANES` for each span, and three times more. The first of those three hold ones.
    """
    for number in range(len(terms.spans)):
        span = terms.spans[number]
        _distances(left, right, span["first"], span["last"], span["manhattan"], scratch[(number + 3) * LANES :])
    probabilities, so_far, is_voiced = scratch[LANES:], scratch[2 * LANES :], left[VOICED] > 0
    for n in range(LANES):
        sums[n] = broken[n] = so_far[n] = 0
    for term in terms.terms:
        values = scratch if term["span"] == NONE else scratch[(term["span"] + 3) * LANES :]
        if term["is_logistic"]:
            slope, offset = term["slope"], term["offset"]
            for n in range(LANES):
                probabilities[n] = logistic(slope * values[n] + offset)
            values = probabilities
        factor = _float(1) if term["factor"] == NONE else left[term["factor"]]
        # The value is a * distance + b where the right side is voiced, and c * distance + d where it is not.
        a, b, c, d = factor, _float(0), factor, _float(0)
        if term["needs_voicing"]:
            alone = factor * term["voicing"]
            a, b, c, d = (a, b, _float(0), alone) if is_voiced else (_float(0), alone, _float(0), d)
        weight, limit = term["weight"], term["limit"]
        if not terms.penalty:
            for n in range(LANES):
                sums[n] += weight * (a * values[n] + b if right[VOICED + n] > 0 else c * values[n] + d)
            continue
        for n in range(LANES):
            so_far[n] += a * values[n] + b if right[VOICED + n] > 0 else c * values[n] + d
        for n in range(LANES if term["closes"] else 0):
            sums[n] += weight * so_far[n]
            broken[n] += _float(so_far[n] > limit)
            so_far[n] = 0


@in_place
def _distances(left: np.ndarray, right: np.ndarray, first: int, last: int, manhattan: bool, out: np.ndarray) -> None:
    if manhattan:
        for column in range(first, last):
            value, others = left[column], right[column * LANES :]
            for n in range(LANES):
                out[n] = abs(value - others[n]) + (_float(0) if column == first else out[n])
        return
    for column in range(first, last, ROWS_AT_ONCE):  # a Euclidean span is padded to whole passes
        a, b, c, d, others = left[column], left[column + 1], left[column + 2], left[column + 3], right[column * LANES :]
        for n in range(LANES):
            part = (a - others[n]) ** 2 + (b - others[LANES + n]) ** 2
            part += (c - others[2 * LANES + n]) ** 2 + (d - others[3 * LANES + n]) ** 2
            out[n] = part if column == first else out[n] + part
    for n in range(LANES):
        out[n] = np.sqrt(out[n])


@in_place
def logistic(logit: np.float32) -> np.float32:
    small = decay(abs(logit))
    return (_float(1) if logit > 0 else small) / (_float(1) + small)


@in_place
def decay(x: np.float32) -> np.float32:
    """exp(-x) to float32's precision. The C library's own cannot be vectorised."""
    halvings = (x if x < _FURTHEST else _float(_FURTHEST)) * _float(1.4426950409)
    whole = np.int32(halvings + _float(0.5))
    y = (_float(whole) - halvings) * _float(0.6931471806)
    series = _float(1 / 24) + y * (_float(1 / 120) + y * _float(1 / 720))
    series = _float(1) + y * (_float(1) + y * (_float(1 / 2) + y * (_float(1 / 6) + y * series)))
    return series * np.int32((127 - whole) << 23).view(_float)
