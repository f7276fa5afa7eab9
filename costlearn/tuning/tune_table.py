"""`tune --subcosts`: weights for another engine, from a table of its sub-costs."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from costlearn.columns import column_names
from costlearn.digest import file_digest
from costlearn.listening.analysis.for_learning import screened_as
from costlearn.listening.results.reading import read_answers
from costlearn.progress import Progress, no_progress
from costlearn.tracking import provenance
from costlearn.tuning.comparisons import KINDS, preferences_in
from costlearn.tuning.fitting import EVALUATIONS, Fitter, Settings
from costlearn.tuning.held_out import tune_on_panel
from costlearn.tuning.objectives import LIKELIHOOD
from costlearn.tuning.panel import Panel
from costlearn.tuning.problem import Problem
from costlearn.tuning.result import TuningResult
from costlearn.tuning.search import Search, SearchOptions
from costlearn.tuning.space import SearchSpace
from costlearn.tuning.subcost_table import ITEM, STIMULUS, SubcostTable
from costlearn.tuning.uncertainty import RESAMPLES
from synth.costs.column import ColumnCost
from synth.costs.costset import CostSet, check_replaceable
from synth.errors import CostlearnError, some_of, warn

_NARROWEST = 1e-10  # deviation of a column, whose weight would otherwise outgrow a cost file's limit


def tune_table_weights(
    preferences: str | os.PathLike[str],
    subcosts: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    features: str | Sequence[str] | None = None,
    length: str | None = None,
    sheet: str | None = None,
    costs: CostSet | None = None,
    weights: Mapping[str, float] | None = None,
    objective: str = LIKELIHOOD,
    hold: Sequence[str] = (),
    spread: float | None = None,
    resamples: int = RESAMPLES,
    screening: bool = True,
    progress: Progress = no_progress,
    **options: Unpack[SearchOptions],
) -> TuningResult:
    """Weights for the columns `features` of the table `subcosts`, each divided by the column `length` if given.

    They start from `weights`, and those of `costs`; without either, equal for a deviation of each column.
    """
    check_replaceable(Path(output))
    search = Search.of(options, EVALUATIONS)
    settings, costs = Settings(search, objective, spread, resamples), costs or CostSet()
    given = {name.strip().lower(): weight for name, weight in {**costs.weights, **(weights or {})}.items()}
    columns, length = column_names(features or list(given)), length and length.strip().lower()
    table = SubcostTable.read(Path(subcosts), [*columns, *([length] if length else [])], sheet)
    screened = screened_as(read_answers(preferences), KINDS, screening=screening)
    panel = Panel.of([screened], preferences_in(screened.kept, table.name_of, search.seed))
    if any(file_digest(panel.files[0]) in step.get("data_sha256", "") for step in costs.history):
        cause = "these weights were tuned on these answers already, so no item can be held out"
        raise CostlearnError(cause, "Start from the weights as they were before that tuning.", costs.path)
    _check_columns(columns, weights or {}, table, panel)
    columns = columns or table.likely_subcosts(panel.preferences, length)

    names, values = [table.table.titles[name] for name in columns], table.values(columns, length)
    deviations = values.std(axis=0)
    usable = deviations > _NARROWEST * np.maximum(np.abs(values).max(axis=0), 1)
    equal = np.divide(1 / max(usable.sum(), 1), deviations, out=np.zeros(len(names)), where=usable)
    start = {name: given.get(column, 0.0) for name, column in zip(names, columns, strict=True)} if given else None
    costs = replace(
        costs,
        costs=dict.fromkeys(names, ColumnCost()),
        weights=start or dict(zip(names, equal.tolist(), strict=True)),
        features={},
    )
    problem = Problem.of(panel.preferences, dict(zip(table.rows, values, strict=True)))
    if shared := len(problem.stimuli) - len(set(problem.stimuli)):
        warn(f"Stimuli recur in other items {shared} times, so held-out items are not wholly new.")
    held = [table.table.titles.get(name, name) for name in column_names(hold)]
    return tune_on_panel(
        panel,
        Fitter(problem, names, _space(costs, equal, deviations).holding(names, held), settings),
        costs,
        equal,
        None,
        Path(output),
        data=provenance([*panel.files, Path(subcosts)], simulated=panel.simulated, seed=search.seed),
        parameters={"features": ",".join(names), "length": length, "hold": ",".join(held), "screening": screening},
        progress=progress,
    )


def _check_columns(columns: Sequence[str], weights: Mapping[str, float], table: SubcostTable, panel: Panel) -> None:
    if naming := {STIMULUS, ITEM}.intersection(columns):
        raise CostlearnError(f"`{min(naming)}` names rows, and is no sub-cost", "Leave it out.", table.table.path)
    if unused := [name for name in column_names(list(weights)) if name not in columns]:
        raise CostlearnError(f"{some_of(unused)} has a weight but is no feature", "Add it to --features.")
    for name in columns:
        if table.gives_away(name, panel.preferences):
            warn(f"`{name}` alone orders every pair. If the answers were made from it, the figures mean nothing.")


def _space(costs: CostSet, equal: np.ndarray, deviations: np.ndarray) -> SearchSpace:
    """A step of any weight moves the cost as much, whatever its column's unit: an equal share of the whole."""
    start = np.array(list(costs.weights.values()), float)
    if not (total := start @ (deviations * (equal > 0))) > 0:
        remedy = "Give a weight above 0 to a column whose values differ."
        raise CostlearnError("every stimulus costs the same at the start", remedy, costs.path)
    return SearchSpace(start, equal * total, np.zeros(len(start)))
