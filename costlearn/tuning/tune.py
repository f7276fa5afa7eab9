"""`tune`: from preferences among renditions to a cost file with new weights."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from costlearn.estimate import Estimate, flatten, ratio
from costlearn.listening.analysis.bradley_terry import by_item
from costlearn.listening.analysis.for_learning import screened_answers
from costlearn.listening.kinds import PAIRS, RANKING
from costlearn.listening.results.answers import Preference
from costlearn.listening.store import ListeningTest
from costlearn.progress import Progress, in_parallel, no_progress
from costlearn.tracking import Step, provenance, record
from costlearn.tuning.optimisers import METHODS, SearchSpace, fit_weights
from costlearn.tuning.plots import trace_plot, weights_plot
from costlearn.tuning.problem import RankingProblem
from synth.costs.costset import CostSet, check_replaceable
from synth.costs.scorer import Scorer
from synth.errors import CostlearnError, some_of, warn
from synth.voice.voice import Voice

_FOLDS = 5
_FEWEST_ITEMS = 3
_CURVE_POINTS = 100
_RANDOM_PATHS = 3  # per item


@dataclass(frozen=True, eq=False)
class TuningResult:
    """`figures` come from items held out of each fit. `untuned` weights kept their starting values."""

    costs: CostSet
    method: str
    start: Mapping[str, float]
    untuned: Sequence[str]
    counts: Mapping[str, int]
    figures: Mapping[str, Estimate]
    dropped: Mapping[str, str]

    def summary(self) -> dict[str, Any]:
        return {
            "weights": dict(self.costs.weights),
            **flatten(self.figures),
            **self.counts,
            "method": self.method,
            "starting_weights": dict(self.start),
            "untuned": list(self.untuned),
            "dropped": dict(self.dropped),
            "simulated": self.costs.simulated,
            "run": self.costs.history[-1]["run"],
        }


def tune_weights(
    preferences: str | os.PathLike[str],
    voice: Voice,
    output: str | os.PathLike[str],
    *,
    test: str | os.PathLike[str] | None = None,
    costs: CostSet | None = None,
    method: str = "simplex",
    evaluations: int | None = None,
    hold: Sequence[str] = (),
    keep_balance: bool = False,
    screening: bool = True,
    seed: int = 0,
    progress: Progress = no_progress,
) -> TuningResult:
    """Tune the weights of `costs`, or of the default set. `test` is by default the folder of `preferences`.

    Weights named in `hold` stay as they are. With `keep_balance`, an average candidate's target cost stays
    as it is, and so does its join cost. Both guard what the listeners were not judging.
    """
    check_replaceable(Path(output))
    if method not in METHODS:
        raise CostlearnError(f"there is no method {method!r}", f"Use {' or '.join(METHODS)}.")
    evaluations = METHODS[method][1] if evaluations is None else evaluations
    if evaluations < 1:
        raise CostlearnError(f"{evaluations} evaluations make no search", "Ask for 1 or more.")
    costs = costs or CostSet.default()
    space = _search_space(costs, hold)
    screened, design = screened_answers(preferences, test, [PAIRS, RANKING], voice, screening=screening)
    answers = screened.kept
    if any(step.get("test") == design.id for step in costs.history):
        raise CostlearnError(
            "these weights were tuned on this test already, so no item of it can be held out",
            "Start from the costs as they were before that tuning, or design a new test.",
            costs.path,
        )
    scorer = Scorer(costs, voice)
    # A user's own audio has no units to score.
    chosen = [p for p in answers.preferences() if design.stimuli[p.better].units and design.stimuli[p.worse].units]
    problem = RankingProblem.of(chosen, _subcosts(scorer, design, chosen, progress))
    if len(problem) < _FEWEST_ITEMS:
        raise CostlearnError(
            f"has a preference in {len(problem)} items, and tuning needs {_FEWEST_ITEMS} to hold some out",
            "Have more items ranked; ties, and audio from other systems, say nothing about weights.",
            answers.path,
        )

    if keep_balance:
        space = replace(space, budgets=_balance_budgets(scorer, design, seed))
    fold_of = np.random.default_rng(seed).permutation(len(problem)) % _FOLDS
    trainings = [problem.subset(fold_of != fold) for fold in np.unique(fold_of)] + [problem]
    calls = [(training, space, method, evaluations, seed) for training in trainings]
    *fold_fits, fit = in_parallel(fit_weights, calls, f"Tuning by {method}", progress)
    figures = _held_out_figures(problem, space.start, fold_of, [f.weights for f in fold_fits], seed)
    if figures["agreement_gain"].low <= 0:
        warn(f"Tuning by {method} is not clearly better than the starting weights on held-out items.")

    tuned = costs.with_weights(dict(zip(costs.costs, fit.weights.tolist(), strict=True)))
    untuned = [name for name, free in zip(costs.costs, problem.varying() & space.free, strict=True) if not free]
    counts = {
        "listeners": len(answers.listeners),
        "dropped_listeners": len(screened.dropped),
        "items": len(problem),
        "pairs": int(problem.pairs().sum()),
    }
    step = Step(
        "tune",
        provenance([answers.path], simulated=answers.simulated, seed=seed, test=design.id, voice=voice.id),
        parameters={
            "method": method,
            "evaluations": evaluations,
            "hold": ",".join(hold),
            "keep_balance": keep_balance,
            "screening": screening,
        },
        estimates=figures,
        metrics={**counts, **{f"weight.{name}": weight for name, weight in tuned.weights.items()}},
        curves={"objective": fit.trace[:: -(len(fit.trace) // _CURVE_POINTS + 1)][::-1].tolist()},
        plots={
            "weights": weights_plot(costs.weights, tuned.weights, answers.simulated),
            "search": trace_plot(fit.trace, answers.simulated),
        },
    )
    saved = record(step, tuned, voice, Path(output))
    return TuningResult(saved, method, costs.weights, untuned, counts, figures, screened.dropped)


def _search_space(costs: CostSet, hold: Sequence[str]) -> SearchSpace:
    names = list(costs.costs)
    if unknown := sorted(set(hold) - set(names)):
        raise CostlearnError(f"there is no weight {some_of(unknown)} to hold", f"Choose from {', '.join(names)}.")
    start = np.array([costs.weights[name] for name in names], float)
    free = (start > 0) & np.array([name not in hold for name in names], bool)
    if not free.any():
        raise CostlearnError("no weight is left to tune", "Hold fewer, or give some a starting value above 0.")
    return SearchSpace(start, free)


def _balance_budgets(scorer: Scorer, test: ListeningTest, seed: int) -> list[np.ndarray]:
    """Each sub-cost's total over units drawn at random for the test's targets, for target and join costs apart.

    A plain sum of weights could be parked on a sub-cost that seldom applies. The renditions' own totals
    would price too low whatever the search already avoids.
    """
    rng, totals = np.random.default_rng(seed), np.zeros(len(scorer.costs.costs))
    for targets in test.targets.values():
        halves = zip(targets.columns["phone"], targets.columns["half"], strict=True)
        paths = np.column_stack([rng.choice(scorer.voice.instances(*half), _RANDOM_PATHS) for half in halves])
        totals += np.sum(list(scorer.breakdown(targets, paths).values()), axis=(1, 2))
    kinds = np.array([cost.kind for cost in scorer.costs.costs.values()])
    return [totals * (kinds == kind) for kind in ("target", "join")]


def _subcosts(
    scorer: Scorer, test: ListeningTest, preferences: Sequence[Preference], progress: Progress
) -> dict[str, np.ndarray]:
    """Each sub-cost summed over each rendition, by the scorer that the search uses."""
    items = {
        item: sorted({name for p in own for name in (p.better, p.worse)}) for item, own in by_item(preferences).items()
    }
    totals: dict[str, np.ndarray] = {}
    for item, names in progress(items.items(), "Scoring renditions", len(items)):
        values = scorer.breakdown(test.targets[item], np.array([test.stimuli[name].units for name in names]))
        totals |= zip(names, np.sum(list(values.values()), axis=2).T, strict=True)
    return totals


def _held_out_figures(
    problem: RankingProblem, start: np.ndarray, fold_of: np.ndarray, fitted: Sequence[np.ndarray], seed: int
) -> dict[str, Estimate]:
    items = np.arange(len(problem))
    agreeing = np.array([problem.agreeing_pairs(weights) for weights in fitted])[fold_of, items]
    dissimilarity = np.array([problem.dissimilarities(weights) for weights in fitted])[fold_of, items]
    pairs, each = problem.pairs(), np.ones(len(problem))
    return {
        "agreement": ratio(agreeing, pairs, seed=seed),
        "starting_agreement": ratio(problem.agreeing_pairs(start), pairs, seed=seed),
        "equal_agreement": ratio(problem.agreeing_pairs((start > 0).astype(float)), pairs, seed=seed),
        "agreement_gain": ratio(agreeing - problem.agreeing_pairs(start), pairs, seed=seed),
        "dissimilarity": ratio(dissimilarity, each, seed=seed),
        "starting_dissimilarity": ratio(problem.dissimilarities(start), each, seed=seed),
    }
