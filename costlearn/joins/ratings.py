"""The facts of one or more join tests, as pairs of units in groups that cannot leak."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from costlearn.digest import file_digest
from costlearn.joins.figures import Figures, verdict_figures
from costlearn.joins.folds import bridging_rows, linked_groups
from costlearn.listening.analysis.facts import fact_of, listener_votes
from costlearn.listening.analysis.for_learning import screened_answers
from costlearn.listening.design.half_sentences import sources
from costlearn.listening.kinds import JOINS
from costlearn.listening.results.answers import Answer
from synth.errors import CostlearnError, warn
from synth.voice.voice import Voice

_FEWEST_GROUPS = 10  # that several tests should leave between them


@dataclass(frozen=True, eq=False)
class RatedJoins:
    """`rated` has a row for every stimulus: its left unit, its right unit and its group. Some of them are facts."""

    files: Sequence[Path]
    tests: Sequence[str]
    simulated: bool
    listeners: int
    dropped: Mapping[str, str]
    rated: np.ndarray
    is_fact: np.ndarray
    audible: np.ndarray  # of the facts
    listener_agreement: Figures | None

    @property
    def pairs(self) -> np.ndarray:
        return self.rated[self.is_fact, :2]

    @property
    def groups(self) -> np.ndarray:
        return self.rated[self.is_fact, 2]


def read_rated_joins(
    results: Sequence[str | os.PathLike[str]],
    test: str | os.PathLike[str] | None,
    voice: Voice,
    *,
    agreement: float,
    screening: bool,
    seed: int,
) -> RatedJoins:
    """Each file's listeners are screened among themselves, and taken to be other people than any other file's."""
    panels = [
        screened_answers(path, test, [JOINS], voice, screening=screening, agreement=agreement) for path in results
    ]
    files = [screened.kept.path for screened, _ in panels]
    _refuse_repeats(files)
    answers: list[Answer] = []
    dropped: dict[str, str] = {}
    units: dict[str, np.ndarray] = {}
    for file, (screened, design) in zip(files, panels, strict=True):
        of = f" of {file}" if len(files) > 1 else ""
        answers += [replace(a, listener=a.listener + of) for a in screened.kept.all if not a.control]
        dropped |= {listener + of: reason for listener, reason in screened.dropped.items()}
        units |= {name: np.array(stimulus.units) for name, stimulus in design.stimuli.items()}
    votes = listener_votes(answers)
    names = [name for name in units if name in votes]
    pairs = {name: units[name][voice.joins(units[name])[0] + np.array([-1, 0])] for name in names}
    keys = {name: sources(voice, left) | sources(voice, right) for name, (left, right) in pairs.items()}
    tests = list(dict.fromkeys(design.id for _, design in panels))
    if len(tests) > 1 and (bridging := bridging_rows(list(keys.values()), len(keys) // _FEWEST_GROUPS)).any():
        warn(
            f"{bridging.sum()} of the {len(keys)} joins are left out, because they tie the tests' recordings into "
            "groups too large to hold out. A test designed with `--from` fits the earlier ones."
        )
        names = [name for name, bridges in zip(names, bridging, strict=True) if not bridges]
    found = [fact_of(votes[name], agreement) for name in names]
    audible = np.array([fact for fact in found if fact is not None], bool)
    _require_both_classes(audible, agreement, files[-1])
    groups = linked_groups([keys[name] for name in names])

    # A listener is held against the facts of the others, since a fact that includes their own vote flatters them.
    trials = [
        (vote > 0.5, fact, group)
        for name, group in zip(names, groups, strict=True)
        for place, vote in enumerate(votes[name])
        if vote != 0.5 and (fact := fact_of(votes[name][:place] + votes[name][place + 1 :], agreement)) is not None
    ]
    return RatedJoins(
        files=files,
        tests=tests,
        simulated=any(screened.kept.simulated for screened, _ in panels),
        listeners=sum(len(screened.kept.listeners) for screened, _ in panels),
        dropped=dropped,
        rated=np.column_stack([[pairs[name] for name in names], groups]),
        is_fact=np.array([fact is not None for fact in found]),
        audible=audible,
        listener_agreement=verdict_figures(*map(np.array, zip(*trials, strict=True)), seed=seed) if trials else None,
    )


def _refuse_repeats(files: Sequence[Path]) -> None:
    if not files:
        raise CostlearnError("there are no ratings", "Give a served test, or a table of its answers.")
    seen: dict[str, int] = {}
    for place, file in enumerate(files):
        if (first := seen.setdefault(file_digest(file), place)) != place:
            raise CostlearnError(f"holds the same answers as {files[first]}", "Give them once.", file)


def _require_both_classes(audible: np.ndarray, agreement: float, path: Path) -> None:
    if not len(audible):
        cause = f"no stimulus has {agreement:.0%} of its listeners on one side, so there are no facts"
        raise CostlearnError(cause, "Add listeners, or lower `--agreement`.", path)
    if audible.all() or not audible.any():
        only, other = ("audible", "clean") if audible.all() else ("clean", "audible")
        cause = f"all {len(audible)} facts are {only} joins, and a model needs {other} ones too"
        raise CostlearnError(cause, "Have more stimuli rated, or lower `--agreement`.", path)
