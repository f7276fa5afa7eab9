"""The demo's steps: voice, `tune --from-recordings`, join test, `train`, ranking test, `tune`, and a comparison."""

import os
import shutil
from importlib.resources import files
from pathlib import Path

import numpy as np

from costlearn.corpus.build import build_voice
from costlearn.corpus.get import get_corpus
from costlearn.demo.judging import judge_costs
from costlearn.demo.page import write_page
from costlearn.demo.result import DemoResult
from costlearn.digest import is_untouched, seal
from costlearn.joins.train import train_join_cost
from costlearn.listening.design.build import design_test
from costlearn.listening.kinds import RANKING
from costlearn.listening.simulation.simulate import simulate_answers
from costlearn.progress import Progress, no_progress
from costlearn.tuning import fitting, recordings
from costlearn.tuning.search import OPTUNA, SIMPLEX
from costlearn.tuning.tune import tune_weights
from synth.costs.costset import CostSet
from synth.storage import staged_folder
from synth.text.languages import front_end
from synth.voice.voice import Voice

_KIND = "demo"
_DEPLOYED = SIMPLEX  # fixed beforehand: picking the better held-out figure would flatter it
# Simulated listeners hear a rough sound but not a wrong one, so they get no say in the other target weights.
_AUDIBLE_TARGETS = ("target_f0", "target_energy")
_JOINS, _ITEMS, _LISTENERS, _JUDGES, _SENTENCES = 600, 150, 10, 20, 100


def run_demo(
    output: str | os.PathLike[str] = "demo",
    *,
    corpus: str | os.PathLike[str] | None = None,
    scale: float = 1.0,
    seed: int = 0,
    progress: Progress = no_progress,
) -> DemoResult:
    """Run the whole loop on an English corpus, `allison` by default. `scale` shrinks every test and search."""
    folder = Path(output)
    # Each panel has its own seed, so the judges are none of the listeners that the costs were learned from.
    raters, rankers, judges = np.random.SeedSequence(seed).generate_state(3).tolist()

    def scaled(count: int) -> int:
        return max(1, round(scale * count))

    with staged_folder(folder, replaceable=lambda old: is_untouched(old, _KIND)) as staged:
        source = corpus or get_corpus("allison", progress=progress)
        voice = build_voice(source, staged / "voice", language="en", progress=progress)
        imitation = recordings.tune_from_recordings(
            voice,
            staged / "recordings.json",
            items=scaled(recordings.ITEMS),
            evaluations=scaled(recordings.EVALUATIONS[SIMPLEX]),
            seed=seed,
            progress=progress,
        )

        test = design_test(voice, staged / "join-test", stimuli=scaled(_JOINS), seed=seed, progress=progress)
        ratings = simulate_answers(test.folder, listeners=_LISTENERS, seed=raters, progress=progress)
        first = imitation.costs if imitation.gain_is_clear else None
        training = train_join_cost(ratings, voice, staged / "joins.json", costs=first, seed=seed, progress=progress)

        test = design_test(
            voice,
            staged / "ranking-test",
            RANKING,
            items=scaled(_ITEMS),
            costs=training.costs,
            seed=seed,
            progress=progress,
        )
        ranks = simulate_answers(test.folder, listeners=_LISTENERS, seed=rankers, progress=progress)
        tunings = {
            method: tune_weights(
                ranks,
                voice,
                staged / f"{method}.json",
                costs=training.costs,
                method=method,
                evaluations=scaled(fitting.EVALUATIONS[method]),
                hold=[name for name in training.costs.names("target") if name not in _AUDIBLE_TARGETS],
                keep_balance=True,
                seed=seed,
                progress=progress,
            )
            for method in (SIMPLEX, OPTUNA)
        }
        shutil.copyfile(staged / f"{_DEPLOYED}.json", staged / "costs.json")

        texts = _new_sentences(voice)[: scaled(_SENTENCES)]
        comparison = judge_costs(
            voice, CostSet.default(), tunings[_DEPLOYED].costs, texts, listeners=_JUDGES, seed=judges, progress=progress
        )
        result = DemoResult(folder, voice.summary(), imitation, training, tunings, _DEPLOYED, comparison)
        write_page(result, staged)
        seal(staged, _KIND, result.summary())
    return result


def _new_sentences(voice: Voice) -> list[str]:
    reader, recorded = front_end(voice.language), {recording.words for recording in voice.recordings}
    lines = files("costlearn.demo").joinpath("sentences.txt").read_text("utf-8").splitlines()
    return [line for line in lines if tuple(word.text for word in reader.sentences(line)[0].words) not in recorded]
