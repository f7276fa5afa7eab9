"""The candidates for each target, and the search through them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.costs.limits import broken_by_units
from synth.costs.scorer import Scorer
from synth.errors import CostlearnError
from synth.search import preselect
from synth.search.beam import Paths, advance, best_nodes, trace_back
from synth.search.fusion import fusion_of
from synth.search.index import packed, read_only, unit_index
from synth.search.plain import PlainLattice
from synth.search.sizes import HALFPHONE, longer_units
from synth.voice.targets import Targets

DEFAULT_CANDIDATES = 40
DEFAULT_BEAM = 16
_KEPT_FACTOR = 6  # a path that is behind seldom wins a join, but a long run without one may bring it back
_SHORTLIST_FACTOR = 5


def check_search(candidates: int = 1, beam: int = 0) -> None:
    if candidates < 1:
        raise CostlearnError(f"{candidates} candidates leave nothing to choose", "Ask for 1 or more.")
    if beam < 0:
        raise CostlearnError(f"a beam of {beam} keeps no path", "Ask for 1 or more, or 0 for no beam.")


@dataclass(frozen=True, eq=False)
class Lattice:
    """`units` and their `target_costs` run end to end, and those of step t begin at `starts[t]`.

    No join may lead to a `locked` step.
    """

    scorer: Scorer
    units: np.ndarray
    starts: np.ndarray
    target_costs: np.ndarray
    targets: Targets
    locked: np.ndarray

    @classmethod
    def build(
        cls,
        scorer: Scorer,
        targets: Targets,
        *,
        candidates: int = DEFAULT_CANDIDATES,
        banned: np.ndarray | None = None,
        size: str = HALFPHONE,
    ) -> "Lattice":
        """Each target keeps its `candidates` cheapest units, and gains the runs of its neighbours' units."""
        check_search(candidates=candidates)
        voice, index, fusion, rows = scorer.voice, unit_index(scorer.voice), fusion_of(scorer), packed(targets.columns)
        if scorer.banned is not None:
            banned = scorer.banned if banned is None else banned | scorer.banned
        banned = read_only(np.zeros(0, bool) if banned is None else banned)
        sizes = np.diff(index.starts)
        _check_targets(rows, sizes, len(banned) in (0, len(voice)))
        candidates = min(candidates, int(sizes.max()))
        at_least, others = _SHORTLIST_FACTOR * candidates, fusion.other_targets
        points, terms = fusion.points(targets, voice), fusion.targets
        if others or scorer.costs.limits:
            kept = []
            for step, row in enumerate(rows):
                chosen = preselect.shortlist(index, row, at_least, banned)
                chosen = preselect.with_best_fits(index, chosen, row, points[step], terms, at_least, banned)
                costs = preselect.target_costs(index.rows, chosen, row, points[step], terms)
                listed, target = index.rows["unit"][chosen].astype(np.int64), targets[step]
                costs += scorer.target_costs(target, listed, others) if others else 0
                if scorer.costs.limits:
                    costs += (costs.max() + 1) * broken_by_units(scorer, target, listed, costs)
                kept.append(preselect.cheapest(index.rows, chosen, costs, candidates))
            units, starts = np.concatenate(kept), np.cumsum([0, *map(len, kept)])
        else:
            units, starts = preselect.preselect(index, rows, points, terms, candidates, at_least, banned)
        phone, edge = fusion.model.phone, fusion.joins.edge
        locked = np.zeros(len(rows), bool)
        if size == HALFPHONE:
            units, starts = preselect.with_runs(units, starts, rows["group"] // 2, phone, edge, banned)
        else:
            units, starts, locked = longer_units(
                scorer, targets, size, np.split(units, starts[1:-1]), candidates, banned
            )
        costs = preselect.lattice_costs(index, units, starts, rows, points, terms)
        for step in range(len(rows) if others else 0):
            own = slice(*starts[step : step + 2])
            costs[own] += scorer.target_costs(targets[step], units[own], others)
        return cls(scorer, units, starts, costs, targets, locked)

    @cached_property
    def candidates(self) -> list[np.ndarray]:
        """The units of each step, in the voice's order."""
        return np.split(self.units, self.starts[1:-1])

    def plain(self) -> PlainLattice:
        return PlainLattice(
            self.scorer, self.targets, self.candidates, np.split(self.target_costs, self.starts[1:-1]), self.locked
        )

    def best_path(self, beam: int = DEFAULT_BEAM) -> tuple[np.ndarray, float]:
        """The cheapest units and their cost, if only each step's `beam` best paths may take a join. 0 lets all."""
        check_search(beam=beam)
        if self.scorer.costs.limits:  # a beam could break one that need not be
            return self.plain().best_path()
        fusion, starts, steps = fusion_of(self.scorer), self.starts, len(self.starts) - 1
        totals, beam = np.full(len(self.units), np.inf), min(beam or len(self.units), len(self.units))
        totals[: starts[1]] = self.target_costs[: starts[1]]
        paths = Paths(self.units, starts, self.target_costs, totals, np.zeros(len(totals), np.int64), self.locked)
        if fusion.other_joins:
            for step in range(1, steps):
                if len(nodes := best_nodes(totals, starts[step - 1], starts[step], beam)):
                    others = self.scorer.join_costs(self.units[nodes], self.candidates[step], fusion.other_joins)
                    advance(paths, step, step + 1, fusion.joins, fusion.model, others, beam, _KEPT_FACTOR * beam)
        else:
            advance(
                paths, 1, steps, fusion.joins, fusion.model, np.empty((0, 0), np.float32), beam, _KEPT_FACTOR * beam
            )
        last = int(starts[-2] + totals[starts[-2] :].argmin())
        if not np.isfinite(totals[last]):
            raise CostlearnError("the weighted costs overflow", "Use smaller weights.", self.scorer.costs.path)
        return trace_back(paths, last), float(totals[last])


def _check_targets(rows: np.ndarray, sizes: np.ndarray, ban_fits: bool) -> None:
    """Compiled code checks no bounds, and targets may come from a stored test."""
    groups, contexts = rows["group"], rows["context"]
    within = len(rows) and min(groups.min(), contexts.min()) >= 0 and max(groups.max(), 2 * contexts.max()) < len(sizes)
    if not (ban_fits and within and sizes[groups].all()):
        raise CostlearnError("the targets ask for phones that this voice lacks", "Use the voice they were made for.")
