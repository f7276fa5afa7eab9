"""Each listener's own order of trials and sides, and how long they will take."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from costlearn.listening.kinds import MARKS, RHYME, TRANSCRIPTION
from costlearn.listening.questions import questions
from costlearn.listening.store import ListeningTest, Trial

_REPEAT_DISTANCE = (0.3, 0.7)  # of the test's length
_PLAYS, _SECONDS_PER_QUESTION = 1.5, 2.0
_MARKING_PLAYS, _MARKING_SECONDS = 3.0, 10.0
_READING_SECONDS = 60.0
_TYPED_PER_SECOND = 3.0  # characters


@dataclass(frozen=True)
class Presentation:
    """A trial as one listener meets it. `order` arranges its stimuli, or a rhyme trial's word and foil."""

    trial: int
    order: tuple[int, ...]

    def stimuli(self, test: ListeningTest) -> list[str]:
        names = test.trials[self.trial].stimuli
        return list(names) if test.kind == RHYME else [names[place] for place in self.order]

    def sounds(self, test: ListeningTest) -> list[str]:
        """All that is played: the stimuli, and then any open reference."""
        return [*self.stimuli(test), *filter(None, [test.trials[self.trial].reference])]

    def words(self, test: ListeningTest) -> list[str]:
        """A rhyme trial's choices."""
        trial = test.trials[self.trial]
        return [] if trial.foil is None else [(test.stimuli[trial.stimuli[0]].text, trial.foil)[n] for n in self.order]


def schedule(test: ListeningTest, listener: int) -> list[Presentation]:
    """For listeners numbered from 0, who join the test's groups in turn.

    Every second listener of a group meets the mirror image of the one before, in time and in sides, so that
    the two together favour no stimulus by its place.
    """
    turn, group = divmod(listener, test.groups)
    rng = np.random.default_rng([test.seed, group, turn // 2])
    trials = [number for number, trial in enumerate(test.trials) if trial.group in (None, group)]
    placed = list(zip(_spread_by_item(test, trials, rng), _balanced_sides(test, trials, rng), strict=True))
    repeatable = [(time, shown) for time, shown in placed if not _is_identical(test.trials[shown.trial])]
    for index in rng.permutation(len(repeatable))[: test.repeats]:
        time, shown = repeatable[index]
        # Sides are swapped, so that always choosing one side shows as inconsistency.
        placed.append(((time + rng.uniform(*_REPEAT_DISTANCE)) % 1, _swapped(shown)))
    ordered = [shown for _, shown in sorted(placed, key=lambda entry: entry[0])]
    return [_swapped(shown) for shown in reversed(ordered)] if turn % 2 else ordered


def expected_minutes(test: ListeningTest, presentations: Sequence[Presentation]) -> float:
    """A rule of thumb from the audio's length, not a measurement of people."""
    seconds = _READING_SECONDS + sum(example.seconds for example in test.examples.values())
    for shown in presentations:
        stimuli = shown.stimuli(test)
        audio = sum(test.stimuli[name].seconds for name in shown.sounds(test))
        if test.kind == MARKS:
            seconds += _MARKING_PLAYS * audio + _MARKING_SECONDS
        elif test.kind == TRANSCRIPTION:
            seconds += audio + _SECONDS_PER_QUESTION + len(test.stimuli[stimuli[0]].text) / _TYPED_PER_SECOND
        else:
            seconds += _PLAYS * audio + _SECONDS_PER_QUESTION * len(questions(test, len(stimuli), shown.words(test)))
    return seconds / 60


def _is_identical(trial: Trial) -> bool:
    return len(set(trial.stimuli)) < len(trial.stimuli)


def _swapped(shown: Presentation) -> Presentation:
    return Presentation(shown.trial, shown.order[::-1])


def _spread_by_item(test: ListeningTest, trials: Sequence[int], rng: np.random.Generator) -> np.ndarray:
    """A time from 0 to 1 for each trial, with each item's trials evenly apart."""
    by_item = defaultdict(list)
    for index, number in enumerate(trials):
        by_item[test.stimuli[test.trials[number].stimuli[0]].item].append(index)
    times = np.empty(len(trials))
    for indices in by_item.values():
        times[indices] = (rng.permutation(len(indices)) + rng.random()) / len(indices)
    return times


def _balanced_sides(test: ListeningTest, trials: Sequence[int], rng: np.random.Generator) -> list[Presentation]:
    """Each trial takes the rotation that puts its systems, or its renditions, where they have been least."""
    led: Counter[tuple[frozenset[str], str]] = Counter()
    overall: Counter[tuple[str, int]] = Counter()
    base_orders: dict[frozenset[str], list[str]] = {}
    shown = {}
    for number in rng.permutation(trials).tolist():
        trial = test.trials[number]
        labels = ["word", "foil"] if test.kind == RHYME else [test.stimuli[n].system or n for n in trial.stimuli]
        if _is_identical(trial):
            shown[number] = Presentation(number, tuple(range(len(labels))))
            continue
        key = frozenset(labels)
        # Rotations of one order fill every place once; a new order then varies who follows whom.
        if sum(led[key, label] for label in labels) % len(labels) == 0:
            base_orders[key] = [labels[n] for n in rng.permutation(len(labels))]
        base = base_orders[key]
        rotations = [base[n:] + base[:n] for n in rng.permutation(len(base))]
        crowding = [
            (led[key, order[0]], sum(overall[label, place] for place, label in enumerate(order))) for order in rotations
        ]
        best = rotations[crowding.index(min(crowding))]
        led[key, best[0]] += 1
        overall.update((label, place) for place, label in enumerate(best))
        shown[number] = Presentation(number, tuple(labels.index(label) for label in best))
    return [shown[number] for number in trials]
