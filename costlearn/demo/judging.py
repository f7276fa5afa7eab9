"""Two cost sets on new sentences, before judges that took no part in learning either."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from costlearn.diagnosis.intelligibility import word_errors
from costlearn.estimate import Estimate, crossed_mean, ratio
from costlearn.listening.simulation.ear import hear
from costlearn.listening.simulation.listener import recruit
from costlearn.progress import Progress, no_progress
from synth.costs.costset import CostSet
from synth.synthesiser import Speech, Synthesiser
from synth.voice.voice import Voice


@dataclass(frozen=True, eq=False)
class Judgement:
    """`preferred` is, per text, the share of simulated listeners who chose `after`."""

    texts: Sequence[str]
    before: Sequence[Speech]
    after: Sequence[Speech]
    preferred: np.ndarray
    figures: Mapping[str, Estimate]


def judge_costs(
    voice: Voice,
    before: CostSet,
    after: CostSet,
    texts: Sequence[str],
    *,
    listeners: int,
    seed: int,
    progress: Progress = no_progress,
) -> Judgement:
    """A simulated panel chooses between the two renderings of each English text; a recogniser reads both."""
    synthesisers = Synthesiser(voice, before), Synthesiser(voice, after)
    spoken = [[s.say(text) for s in synthesisers] for text in progress(texts, "Speaking new text", len(texts))]
    heard = [[hear(speech.samples, voice.rate) for speech in pair] for pair in spoken]
    choices = np.array([[listener.prefers_second(*pair) for pair in heard] for listener in recruit(listeners, seed)])
    old, new = zip(*spoken, strict=True)
    errors, words = word_errors([*texts, *texts], [s.samples for s in old + new], voice.rate, progress=progress)
    (old_errors, new_errors), words = np.split(errors, 2), words[: len(texts)]
    figures = {
        "preference": crossed_mean(choices, seed=seed),
        "word_error_before": ratio(old_errors, words, seed=seed),
        "word_error_after": ratio(new_errors, words, seed=seed),
        "word_error_change": ratio(new_errors - old_errors, words, seed=seed),
    }
    for name, side in (("before", old), ("after", new)):
        joins, seconds = np.array([(speech.joins, speech.seconds) for speech in side]).T
        figures[f"joins_per_second_{name}"] = ratio(joins, seconds, seed=seed)
    return Judgement(texts, old, new, choices.mean(axis=0), figures)
