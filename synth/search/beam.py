"""The compiled Viterbi search. At each step the best few paths may take a join, and some more may go on without."""

from typing import NamedTuple

import numpy as np

from synth.analysis.compiled import compiled, in_place
from synth.analysis.lanes import prefetch, store
from synth.search.index import CACHE_LINE
from synth.search.joins import VOICED, JoinTerms, join_costs, transpose
from synth.search.model import LEFT_ONLY, RIGHT_ONLY, ModelTerms, probability, side_factors
from synth.search.ranking import LANES, NO_KEY, NUMBER, bits_of, key_of, least, padded, replace_greatest, sort_few
from synth.search.runs import AFTER, NO_PHONE
from synth.search.sides import Sides

_float, _int = np.float32, np.int32


class Paths(NamedTuple):
    """The nodes of all steps, end to end. Within a step, units are in the voice's order."""

    units: np.ndarray
    starts: np.ndarray  # of each step, and then the end
    phones: np.ndarray  # of each step
    locked: np.ndarray  # the steps that no join may lead to
    target_costs: np.ndarray
    broken: np.ndarray  # how many limits each node breaks by itself
    totals: np.ndarray  # of the cheapest path to each node, with its penalties; infinite if the beam dropped it
    came_from: np.ndarray
    join_costs: np.ndarray  # on the way from there


class Widths(NamedTuple):
    """The `beam` best paths may join to the `joinable` nodes of least target cost, and the `kept` best go on."""

    beam: int
    joinable: int
    kept: int


class _Step(NamedTuple):
    """Scratch space. The rows of the three blocks are the `sources`, and their columns the `joinable` nodes."""

    sources: np.ndarray
    joinable: np.ndarray
    sums: np.ndarray  # the join costs, but for the models'
    broken: np.ndarray
    bounds: np.ndarray  # the totals of arriving that way, but for the models
    lowest: np.ndarray  # of each column of the bounds
    likeliest: np.ndarray  # the row where that is
    bits: np.ndarray
    numbers: np.ndarray
    keys: np.ndarray
    ordered: np.ndarray
    right: np.ndarray
    distances: np.ndarray


@compiled
def best_nodes(totals: np.ndarray, start: int, end: int, count: int) -> np.ndarray:
    """Up to `count` of one step's nodes that a path reaches, in order."""
    room = padded(end - start + 1)
    nodes = np.empty(room, _int)
    return nodes[: _best(totals, start, end, count, np.empty(room, _int), np.empty(room, _int), nodes)[0]]


@compiled
def advance(
    paths: Paths,
    first: int,
    last: int,
    terms: JoinTerms,
    models: tuple[ModelTerms, ...],
    sides: Sides,
    neighbours: np.ndarray,
    others: np.ndarray,
    widths: Widths,
) -> None:
    """Take the steps from `first` up to `last`.

    For a single step, `others` may hold further costs of the joins from its `best_nodes`, and the limits they break.
    """
    most = vectors = 0
    for step in range(first - 1, last):
        most = max(most, paths.starts[step + 1] - paths.starts[step])
    for model in models:
        vectors = max(vectors, model.starts[-1], model.vectors.shape[1])
    room, rows, columns = padded(most + 1), min(widths.beam, most), padded(min(widths.joinable, most))
    space = _Step(
        np.empty(room, _int),
        np.empty(room, _int),
        np.empty((rows, columns), _float),
        np.empty((rows, columns), _float),
        np.empty((rows, columns)),
        np.empty(columns),
        np.empty(columns, np.int64),
        np.empty(room, _int),
        np.empty(room, _int),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.zeros(terms.columns * LANES, _float),
        np.empty(len(terms.spans) * LANES, _float),
    )
    factors, known = np.empty((rows + 2, len(models), vectors), _float), np.empty(rows, np.bool_)
    for step in range(first, last):
        previous, start, end = paths.starts[step - 1], paths.starts[step], paths.starts[step + 1]
        for n in range(end - start):
            space.bits[n], space.numbers[n] = bits_of(paths.target_costs[np.uint64(start + n)]), start + n
        columns = least(space.bits, space.numbers, end - start, widths.joinable, space.joinable)
        _ask_for(sides.right, sides.slots, space.joinable[:columns])
        rows, cheapest = _best(paths.totals, previous, start, widths.beam, space.bits, space.numbers, space.sources)
        if not rows:
            return
        _ask_for(sides.left, sides.slots, space.sources[:rows])
        _without_a_join(paths, previous, start, end, neighbours[AFTER], terms)
        if not paths.locked[step]:
            _score_joins(paths, start, terms, sides, others, space, rows, columns)
            if len(models[0].model_of) > 1:
                kept = min(widths.kept, end - start)
                _arrive_lazily(paths, step, terms, models, sides, space, rows, columns, cheapest, kept, factors, known)
            else:
                _arrive(paths, space, columns)
        _prune(paths, start, end, terms.penalty, widths.kept, space)


@in_place
def _ask_for(table: np.ndarray, slots: np.ndarray, nodes: np.ndarray) -> None:
    size = table.strides[0]
    for node in nodes:
        for offset in range(0, size + CACHE_LINE - 1, CACHE_LINE):
            prefetch(table, slots[np.uint32(node)] * size + min(offset, size - 1))


@in_place
def _best(
    totals: np.ndarray, start: int, end: int, count: int, bits: np.ndarray, numbers: np.ndarray, out: np.ndarray
) -> tuple[int, float]:
    """Write the `count` best nodes that a path reaches. Gives how many there are, and the best one's total."""
    cheapest, alive, some = np.inf, 0, totals[start:end]
    for total in some:
        cheapest = total if total < cheapest else cheapest
    for n in range(len(some)):
        bits[np.uint64(alive)], numbers[np.uint64(alive)] = bits_of(some[n] - cheapest), start + n
        alive += some[n] < np.inf
    return least(bits, numbers, alive, count, out), cheapest


@in_place
def _without_a_join(paths: Paths, previous: int, start: int, end: int, follows: np.ndarray, terms: JoinTerms) -> None:
    """Until `_prune`, the step's totals lack its own target costs."""
    units, totals, came_from = paths.units, paths.totals, paths.came_from
    source, node = np.uint64(previous), np.uint64(start)
    while source < np.uint64(start) and node < np.uint64(end):
        onward, unit = units[source] + 1, units[node]
        totals[node], came_from[node] = totals[source] if onward == unit else np.inf, source
        source, node = source + np.uint64(onward <= unit), node + np.uint64(unit <= onward)
    for n in range(start, end):
        node = np.uint64(n)
        is_neighbour = follows[np.uint64(units[np.uint64(came_from[node])])] != NO_PHONE
        penalty = terms.penalty * (paths.target_costs[node] > terms.total_limit)
        totals[node] = totals[node] + penalty if is_neighbour else np.inf


@in_place
def _score_joins(
    paths: Paths, start: int, terms: JoinTerms, sides: Sides, others: np.ndarray, space: _Step, rows: int, columns: int
) -> None:
    """Fill the blocks, and find the least bound of each column."""
    for first in range(0, columns, LANES):
        nodes = space.joinable[first : min(first + LANES, columns)]
        lowest, likeliest = space.lowest[first:], space.likeliest[first:]
        for n in range(len(nodes)):
            space.numbers[n] = sides.slots[np.uint32(nodes[n])]
        transpose(sides.right, space.numbers[: len(nodes)], terms.columns, space.right)
        width = padded(len(nodes))  # as a constant, it would have the loops unrolled and not vectorised
        for n in range(width):
            lowest[n], likeliest[n] = np.inf, 0
        for row in range(rows):
            source = space.sources[row]
            sums, broken, bounds = space.sums[row, first:], space.broken[row, first:], space.bounds[row, first:]
            costs, limits = join_costs(terms, sides.left[sides.slots[source]], space.right, space.distances)
            store(sums, 0, costs)
            store(broken, 0, limits)
            for n in range(len(nodes) if others.shape[1] else 0):
                sums[n] += others[0, row, nodes[n] - start]
                broken[n] += others[1, row, nodes[n] - start]
            so_far = paths.totals[source]
            for n in range(width):
                bounds[n] = so_far + sums[n]
            for n in range(len(nodes) if terms.penalty else 0):
                bounds[n] += _penalty(terms, sums[n], broken[n], paths.target_costs[np.uint32(nodes[n])])
            for n in range(width):
                bound, known, best_row = bounds[n], lowest[n], likeliest[n]
                lowest[n], likeliest[n] = bound if bound < known else known, row if bound < known else best_row


@in_place
def _penalty(terms: JoinTerms, cost: np.float32, broken: np.float32, target_cost: np.float32) -> float | np.floating:
    return terms.penalty * (broken + _float(cost > terms.limit) + _float(cost + target_cost > terms.total_limit))


@in_place
def _arrive(paths: Paths, space: _Step, columns: int) -> None:
    for n in range(columns):
        node, row = np.uint32(space.joinable[n]), np.uint64(space.likeliest[n])
        joins = space.lowest[n] < paths.totals[node]
        paths.totals[node] = space.lowest[n] if joins else paths.totals[node]
        paths.came_from[node] += joins * (space.sources[row] - paths.came_from[node])
        paths.join_costs[node] = _float(joins) * space.sums[row, n]


@in_place
def _arrive_lazily(
    paths: Paths,
    step: int,
    terms: JoinTerms,
    models: tuple[ModelTerms, ...],
    sides: Sides,
    space: _Step,
    rows: int,
    columns: int,
    cheapest: float,
    count: int,
    factors: np.ndarray,
    known: np.ndarray,
) -> None:
    """With the models' costs on top. Those are dear and never negative, so only joins that could still win get them.

    Joins to a node are tried from the least bound up. Nothing is lost:
    a node is passed over only once `count` others are known to be better.
    """
    phone, of_right, point = paths.phones[step - 1], factors[-1], factors[-2, 0]
    for n in range(columns):
        node = np.uint32(space.joinable[n])
        space.keys[n] = key_of(min(space.lowest[n], paths.totals[node]) - cheapest + paths.target_costs[node], n)
    sort_few(space.keys, columns, NO_KEY, space.ordered)
    kept = space.keys[:count]
    for place in range(count):
        kept[place] = NO_KEY
    for row in range(rows):
        known[row] = False
    for key in space.ordered[:columns]:
        if key > kept[0]:
            break
        column = np.uint64(key & NUMBER)
        node, is_new, path = np.uint32(space.joinable[column]), True, np.uint64(space.likeliest[column])
        right, target_cost = sides.right[sides.slots[node]], paths.target_costs[node]
        bounds = space.bounds[:, column]
        while (
            bounds[path] < paths.totals[node] and key_of(bounds[path] - cheapest + target_cost, key & NUMBER) < kept[0]
        ):
            source, cost, broken = space.sources[path], space.sums[path, column], space.broken[path, column]
            left = sides.left[sides.slots[source]]
            is_voiced = left[VOICED] > 0 and right[VOICED] > 0
            for m in range(len(models)):
                model, value = models[m], abs(left[VOICED] - right[VOICED])
                if is_voiced:
                    number = model.model_of[phone]
                    if not known[path]:
                        side_factors(model, number, left, LEFT_ONLY, point, factors[path, m])
                    if is_new:
                        side_factors(model, number, right, RIGHT_ONLY, point, of_right[m])
                    value = probability(model, number, left, right, factors[path, m], of_right[m], point)
                cost, broken = cost + model.weight * value, broken + _float(value > model.limit)
            known[path], is_new = known[path] | is_voiced, is_new & ~is_voiced
            total = paths.totals[source] + cost + _penalty(terms, cost, broken, target_cost)
            if total < paths.totals[node]:
                paths.totals[node], paths.came_from[node], paths.join_costs[node] = total, source, cost
            bounds[path], lowest = np.inf, np.inf
            for other in range(np.uint64(rows)):
                path, lowest = np.uint64(other) if bounds[other] < lowest else path, min(lowest, bounds[other])
        key = key_of(paths.totals[node] - cheapest + target_cost, key & NUMBER)
        if key < kept[0]:
            replace_greatest(kept, key)


@in_place
def _prune(paths: Paths, start: int, end: int, penalty: float, count: int, space: _Step) -> None:
    """Add the step's own costs, and drop all but the `count` best nodes."""
    totals, costs, broken = paths.totals[start:end], paths.target_costs[start:], paths.broken[start:]
    for n in range(len(totals)):
        totals[n] += costs[n] + penalty * broken[n]
    if len(totals) > count:
        size = _best(paths.totals, start, end, count, space.bits, space.numbers, space.joinable)[0]
        for n in range(len(totals)):
            space.bits[n] = 0
        for node in space.joinable[:size]:
            space.bits[np.uint64(node - start)] = 1
        for n in range(len(totals)):
            totals[n] = totals[n] if space.bits[n] else np.inf


@compiled
def trace_back(paths: Paths, node: int) -> tuple[np.ndarray, float]:
    """The units of the path to a last `node`, and its cost without penalties."""
    units, cost = np.empty(len(paths.starts) - 1, np.int64), 0.0
    for step in range(len(units) - 1, -1, -1):
        cost += paths.target_costs[node] + paths.join_costs[node]
        units[step], node = paths.units[node], paths.came_from[node]
    return units, cost
