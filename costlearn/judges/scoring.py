"""Having judges score many clips, and the figures that come of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from costlearn.estimate import Estimate, ratios
from costlearn.judges.cache import Verdict, keep_verdict, read_verdict, verdict_file
from costlearn.judges.interface import TRANSCRIPT, Clip, Judge, Measure
from costlearn.judges.words import count_errors
from costlearn.parallel.workers import in_parallel
from costlearn.progress import Progress, no_progress
from synth.errors import CostlearnError


@dataclass(frozen=True, eq=False)
class Scores:
    """By measure's name, each clip's value and its weight in a mean: its words for word errors, and else 1.

    `transcripts` has what each recogniser heard, by the judge's name. `judges` names each measure's judge.
    """

    measures: Mapping[str, Measure]
    values: Mapping[str, np.ndarray]
    weights: Mapping[str, np.ndarray]
    transcripts: Mapping[str, Sequence[str]]
    judges: Mapping[str, str] = field(default_factory=dict)

    def judge_of(self, name: str) -> str:
        """The judge of the measure with this name, which by custom begins with the judge's."""
        return self.judges.get(name, name.partition("_")[0])

    def means(self, *, seed: int = 0) -> dict[str, Estimate]:
        """Each measure over all clips, with a 95% interval from resampling them."""
        return ratios({name: self.part(name) for name in self.measures}, seed=seed)

    def part(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The numerator and the denominator that each clip adds to a measure's mean."""
        return self.values[name] * self.weights[name], self.weights[name]


@dataclass(frozen=True)
class Change:
    """One measure of the same sentences said in two ways. The interval of `change` is paired by sentence."""

    measure: Measure
    before: Estimate
    after: Estimate
    change: Estimate

    @property
    def is_better(self) -> bool:
        """Whether the whole interval lies on the good side of zero."""
        return self.change.low > 0 if self.measure.higher_is_better else self.change.high < 0

    @property
    def is_worse(self) -> bool:
        """Whether the whole interval lies on the bad side of zero."""
        return self.change.high < 0 if self.measure.higher_is_better else self.change.low > 0

    def cells(self) -> tuple[str, str, str, str]:
        """For a table: the caption, before, after and the change. Word errors are percentages."""
        spec = ".1%" if self.measure.is_word_error else ".2f"
        values = (f"{own.value:{spec}}" for own in (self.before, self.after))
        return self.measure.caption, next(values), next(values), f"{self.change:+{spec}}"

    def summary(self) -> dict[str, float | list[float]]:
        return {"before": self.before.value, "after": self.after.value, "change": [self.change.low, self.change.high]}


def changes(before: Scores, after: Scores, *, seed: int = 0) -> dict[str, Change]:
    """By measure's name. Both must be of the same sentences, in the same order."""
    found = {}
    for name, measure in before.measures.items():
        parts = {"before": before.part(name), "after": after.part(name)}
        found[name] = Change(measure, **ratios(parts, seed=seed, differences={"change": ("after", "before")}))
    return found


def check_judges(judges: Sequence[Judge], language: str) -> list[str]:
    """Fetch their models, or raise CostlearnError with the remedy. Gives what identifies each in the cache."""
    for judge in judges:
        if not judge.knows(language):
            remedy = f"Leave it out of --judges, or give {judge.name}=MODEL with a model of that language."
            raise CostlearnError(f"the judge {judge.name!r} does not know the language {language!r}", remedy)
    return [judge.prepare() for judge in judges]


def score_clips(
    clips: Sequence[Clip], judges: Sequence[Judge], *, description: str = "Judging", progress: Progress = no_progress
) -> Scores:
    """Every judge's scores of clips in one language. Each verdict is cached as it arrives."""
    identities = check_judges(judges, clips[0].language)
    files = [[verdict_file(judge, own, clip) for clip in clips] for judge, own in zip(judges, identities, strict=True)]
    calls = {
        file: (j, clip) for j, own in zip(judges, files, strict=True) for file, clip in zip(own, clips, strict=True)
    }
    verdicts = {file: verdict for file in calls if (verdict := read_verdict(file))}
    missing = [file for file in calls if file not in verdicts]
    for number, verdict in enumerate(in_parallel(_verdict, [calls[file] for file in missing], description, progress)):
        verdicts[missing[number]] = verdict
        keep_verdict(missing[number], verdict)

    measures, values, weights, transcripts = {}, {}, {}, {}
    for judge, own in zip(judges, files, strict=True):
        for measure in judge.measures:
            if measure.is_word_error:
                transcripts[judge.name] = heard = [str(verdicts[file][TRANSCRIPT]) for file in own]
                counts = [count_errors(c.text or "", h, c.language) for c, h in zip(clips, heard, strict=True)]
                sums, sizes = np.array(counts, float).T
            else:
                sums, sizes = np.array([verdicts[file][measure.name] for file in own], float), np.ones(len(own))
            measures[measure.name], weights[measure.name] = measure, sizes
            values[measure.name] = sums / np.maximum(sizes, 1)
    return Scores(measures, values, weights, transcripts, {m.name: j.name for j in judges for m in j.measures})


def _verdict(judge: Judge, clip: Clip) -> Verdict:
    return dict(judge.score(clip))
