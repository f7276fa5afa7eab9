"""Which units are candidates for each target, and their built-in target costs. All of it is compiled."""

from typing import NamedTuple

import numpy as np

from synth.analysis.compiled import compiled
from synth.costs.target import FAR_SIDE, MOST_TYPICAL, UNSURE
from synth.search.index import CATEGORIES, UnitIndex
from synth.search.ranking import NUMBER, key_of, least, sort_few
from synth.text.halfphones import CONTEXT, LEFT, RIGHT
from synth.text.utterance import UNKNOWN

_CATEGORIES = len(CATEGORIES)
_float = np.float32


class TargetTerms(NamedTuple):
    """The weight of each cost of `synth.costs.target`, divided by any scale that it has."""

    context_length: np.float32
    left_phone: np.float32
    right_phone: np.float32
    context_class: np.float32
    word_position: np.float32
    target_duration: np.float32
    target_pause: np.float32
    target_short: np.float32
    short_margin: np.float32
    target_f0: np.float32
    target_energy: np.float32
    outlier: np.float32
    atypicality: np.float32
    exponent: np.float32
    categories: np.ndarray
    class_differences: np.ndarray
    of_dimension: np.ndarray  # of the target network's vectors; there are none without it
    vectors: np.ndarray  # of the units, in the order of the index's rows


@compiled
def shortlist(index: UnitIndex, target: np.void, at_least: int, banned: np.ndarray) -> np.ndarray:
    """The rows that match three phones to the left or the right; if too few, two, one, or the phone alone (Sak 6.2).

    `banned` marks units to pass over, unless the phone has no others. It may be empty.
    """
    rows, by_right, wanted = index.rows, index.by_right, target["context"]
    spans = np.empty((CONTEXT + 1, 2, 2), np.int64)  # by length and side: the first place that matches, and the end
    for side in range(2):
        spans[0, side, 0], spans[0, side, 1] = index.starts[target["group"]], index.starts[target["group"] + 1]
        for length in range(CONTEXT):
            column = RIGHT + length if side else LEFT - length
            for end in range(2):
                low, high = spans[length, side, 0], spans[length, side, 1]
                while low < high:
                    middle = (low + high) // 2
                    if rows[by_right[middle] if side else middle]["context"][column] < wanted[column] + end:
                        low = middle + 1
                    else:
                        high = middle
                spans[length + 1, side, end] = low
    for length in range(CONTEXT, -2, -1):  # the last round ignores the ban
        first, last = spans[max(length, 0), 0, 0], spans[max(length, 0), 0, 1]
        low, high = (spans[length, 1, 0], spans[length, 1, 1]) if length > 0 else (0, 0)
        enough = at_least if length > 0 else 1
        if last - first + high - low < enough:
            continue
        found, count = np.empty(last - first + high - low, np.int32), 0
        for place in range(len(found)):
            on_left = place < last - first
            row = first + place if on_left else by_right[low + place - (last - first)]
            found[count] = row
            is_new = on_left or row < first or row >= last
            count += is_new and not (len(banned) > 0 and length >= 0 and banned[rows[row]["unit"]])
        if count >= enough:
            return found[:count]
    return np.empty(0, np.int32)


@compiled
def with_best_fits(
    index: UnitIndex,
    chosen: np.ndarray,
    target: np.void,
    point: np.ndarray,
    terms: TargetTerms,
    count: int,
    banned: np.ndarray,
) -> np.ndarray:
    """The `chosen` rows, and the `count` that the target network likes best, in whatever context they were spoken."""
    if not len(point):
        return chosen
    first, last = index.starts[target["group"]], index.starts[target["group"] + 1]
    keys, allowed = np.empty(last - first, np.int64), 0
    for row in range(first, last):
        keys[allowed] = key_of(_misfit(terms, row, point), row)
        allowed += not (len(banned) > 0 and banned[index.rows[row]["unit"]])
    is_kept = np.zeros(last - first, np.bool_)
    for row in chosen:
        is_kept[row - first] = True
    for key in least(keys[:allowed], count):
        is_kept[(key & NUMBER) - first] = True
    found, size = np.empty(last - first + 1, np.int32), 0
    for row in range(first, last):
        found[size] = row
        size += is_kept[row - first]
    return found[:size]


@compiled
def _misfit(terms: TargetTerms, row: int, point: np.ndarray) -> np.float32:
    total = _float(0)
    for n in range(len(point)):
        total += terms.of_dimension[n] * (terms.vectors[np.uint32(row), n] - point[n]) ** 2
    return total


@compiled
def target_costs(
    rows: np.ndarray, chosen: np.ndarray, target: np.void, point: np.ndarray, terms: TargetTerms
) -> np.ndarray:
    """The weighted sum of the built-in target costs, for the `chosen` rows. `point` is the network's vector."""
    wanted, costs = target["context"], np.empty(len(chosen), _float)
    # What depends on one small number is looked up.
    of_neighbour = np.empty((2, len(terms.class_differences)), _float)
    for side in range(2):
        nearness = 1.0 if side == target["group"] % 2 else FAR_SIDE
        other = terms.right_phone if side else terms.left_phone
        for phone in range(of_neighbour.shape[1]):
            of_class = terms.context_class * terms.class_differences[wanted[LEFT + side], phone]
            of_neighbour[side, phone] = nearness * (other * (phone != wanted[LEFT + side]) + of_class)
    of_category = np.zeros((_CATEGORIES, 8), _float)
    for column in range(_CATEGORIES):
        if target["categories"][column] != UNKNOWN:
            of_category[column] = terms.categories[column]
            of_category[column, UNKNOWN & 7] *= UNSURE
            of_category[column, target["categories"][column] & 7] = 0
    per_phone, position = terms.context_length / _float(2 * CONTEXT), target["word_position"]
    duration, f0, energy = target["log_duration"], target["log_f0"], target["energy"]
    has_prosody = not (np.isnan(duration) and np.isnan(f0) and np.isnan(energy))
    of_duration = terms.target_duration + terms.target_pause * _float(target["group"] < 2)  # the pause is phone 0
    of_short = terms.target_short * _float(target["group"] >= 2)
    l3, l2, l1, r1, r2, r3 = wanted[0], wanted[1], wanted[2], wanted[3], wanted[4], wanted[5]
    for place in range(len(chosen)):
        row = rows[np.uint32(chosen[place])]
        context, categories = row["context"], row["categories"]
        left = (context[2] == l1) * (1 + (context[1] == l2) * (1 + (context[0] == l3)))
        right = (context[3] == r1) * (1 + (context[4] == r2) * (1 + (context[5] == r3)))
        oddness = max(row["atypicality"] - _float(MOST_TYPICAL), _float(0))
        oddness = _float(2) * terms.atypicality * oddness + terms.outlier * _float(row["flags"] != 0)
        cost = per_phone * _float(2 * CONTEXT - left - right) + oddness * _float(left + right < 2 * CONTEXT)
        cost += of_neighbour[0, np.uint16(context[LEFT])] + of_neighbour[1, np.uint16(context[RIGHT])]
        for column in range(_CATEGORIES):
            cost += of_category[column, categories[column] & 7]
        if has_prosody:
            cost += of_duration * _distance(row["log_duration"], duration, _float(0))
            if of_short and not np.isnan(duration - row["log_duration"]):
                cost += of_short * max(duration - row["log_duration"] + terms.short_margin, _float(0))
            cost += terms.target_f0 * _distance(row["log_f0"], f0, _float(0))
            cost += terms.target_energy * _distance(row["energy"], energy, _float(0))
        if not np.isnan(position):
            apart = _float(2) * _distance(row["word_position"], position, _float(UNSURE)) + _float(1e-9)
            cost += terms.word_position * (apart * apart if terms.exponent == 2 else apart**terms.exponent)
        costs[place] = cost
    for place in range(len(chosen) if len(point) else 0):
        costs[place] += _misfit(terms, int(chosen[place]), point)
    return costs


@compiled
def _distance(first: np.float32, second: np.float32, unknown: np.float32) -> np.float32:
    return unknown if np.isnan(first - second) else abs(first - second)


@compiled
def cheapest(rows: np.ndarray, chosen: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """The `count` cheapest units of the `chosen` rows, in the voice's order. Among equals the earlier win."""
    keys = np.empty(len(chosen), np.int64)
    for place in range(len(chosen)):
        keys[place] = key_of(costs[place], rows[np.uint32(chosen[place])]["unit"])
    kept = least(keys, count)
    for place in range(len(kept)):
        kept[place] &= NUMBER
    return sort_few(kept)


@compiled
def preselect(
    index: UnitIndex,
    targets: np.ndarray,
    points: np.ndarray,
    terms: TargetTerms,
    count: int,
    at_least: int,
    banned: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Every target's cheapest units end to end, and where each target's begin."""
    units, starts = np.empty(len(targets) * count, np.int64), np.zeros(len(targets) + 1, np.int64)
    for step in range(len(targets)):
        target, point = targets[step], points[step]
        chosen = with_best_fits(
            index, shortlist(index, target, at_least, banned), target, point, terms, at_least, banned
        )
        kept = cheapest(index.rows, chosen, target_costs(index.rows, chosen, target, point, terms), count)
        starts[step + 1] = starts[step] + len(kept)
        for place in range(len(kept)):
            units[starts[step] + place] = kept[place]
    return units[: starts[-1]], starts


@compiled
def with_runs(
    units: np.ndarray, starts: np.ndarray, wanted: np.ndarray, phone: np.ndarray, edge: np.ndarray, banned: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Follow each candidate's recording both ways while it says the `wanted` phones.

    Without this, pruning by target cost would break up the long units that zero-cost neighbours allow.
    """
    kept = [units[starts[step] : starts[step + 1]] for step in range(len(wanted))]
    for direction in (1, -1):
        for taken in range(1, len(kept)):
            step = taken if direction > 0 else len(kept) - 1 - taken
            own, sources = kept[step], kept[step - direction]
            merged, count, place = np.empty(len(own) + len(sources), np.int64), 0, 0
            for source in sources:
                unit = source + direction
                if not 0 <= unit < len(phone) or phone[unit] != wanted[step] or edge[unit] != edge[source] + direction:
                    continue
                while place < len(own) and own[place] <= unit:
                    merged[count] = own[place]
                    count, place = count + 1, place + 1
                merged[count] = unit
                count += not (count and merged[count - 1] == unit) and not (len(banned) > 0 and banned[unit])
            for unit in own[place:]:
                merged[count] = unit
                count += 1
            kept[step] = merged[:count]
    starts = np.zeros(len(kept) + 1, np.int64)
    for step in range(len(kept)):
        starts[step + 1] = starts[step] + len(kept[step])
    units = np.empty(starts[-1], np.int64)
    for step in range(len(kept)):
        for place in range(len(kept[step])):
            units[starts[step] + place] = kept[step][place]
    return units, starts


@compiled
def lattice_costs(
    index: UnitIndex, units: np.ndarray, starts: np.ndarray, targets: np.ndarray, points: np.ndarray, terms: TargetTerms
) -> np.ndarray:
    chosen, costs = np.empty(len(units), np.int32), np.empty(len(units), _float)
    for node in range(len(units)):
        chosen[node] = index.row_of[units[node]]
    for step in range(len(targets)):
        own = target_costs(index.rows, chosen[starts[step] : starts[step + 1]], targets[step], points[step], terms)
        for place in range(len(own)):
            costs[starts[step] + place] = own[place]
    return costs
