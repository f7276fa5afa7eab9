"""Do 300 joins chosen by `listen design --from` teach as much as 600 random ones? Every listener is simulated.

python benchmarks/chosen_stimuli.py CORPUS [--predictors SETS] [--first-seed N] [--seeds N]
"""

import argparse
import contextlib
import shutil
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy import stats
from sklearn.metrics import roc_auc_score

from costlearn import build_voice, design_test, read_rated_joins, simulate_answers, train_join_cost
from costlearn.corpus.layout import Corpus
from synth import CostlearnWarning, CostSet, Voice
from synth.costs.scorer import Scorer

ROUNDS, PER_ROUND, JUDGED = 3, 100, 2000
RANDOM = ["ran"]


def answers(voice: Voice, seed: list[int], stimuli: int, model: CostSet | None = None) -> Path:
    """A fresh simulated panel of ten, one of them careless, rates a new test."""
    design, panel = np.random.SeedSequence(seed).generate_state(2).tolist()
    choice = {"from_costs": model} if model else {"strata": RANDOM}
    return simulate_answers(
        design_test(voice, f"tests/{design}", stimuli=stimuli, seed=design, **choice).folder, seed=panel
    )


def main(corpus: Path, predictors: list[str], seeds: range) -> int:
    # Models are judged on a voice of other recordings, so they cannot have met its joins or its words' halves.
    names = [entry.name for entry in Corpus.open(corpus).entries]
    voice = build_voice(corpus, "learning", exclude=names[::3])
    other = build_voice(corpus, "judging", exclude=set(names) - set(names[::3]))
    judged = read_rated_joins(answers(other, [seeds[0]], JUDGED), other)
    print(f"Every listener is simulated. Judged on {len(judged.audible)} random facts, {judged.audible.sum()} audible.")

    def trained(files: list[Path], seed: int) -> tuple[CostSet, float]:
        result = train_join_cost(files, voice, "costs.json", predictors=predictors, seed=seed)
        scores = Scorer(result.costs, other).pair_costs(*judged.pairs.T)[result.name]
        return result.costs, roc_auc_score(judged.audible, scores)

    table = []
    for seed in seeds:
        files, model, row = [], None, {}
        for number in range(1, ROUNDS + 1):
            files.append(answers(voice, [seed, number], PER_ROUND, model))
            name = f"{number * PER_ROUND} {'chosen' if model else 'random'}"
            model, row[name] = trained(files, seed)
        for size in (300, 600):
            row[f"{size} random"] = trained([answers(voice, [seed, size], size)], seed)[1]
        table.append(row | {"300 chosen less 600 random": row["300 chosen"] - row["600 random"]})
        shutil.rmtree("tests")
    print(f"AUC, mean of {len(seeds)} seeds with its 95% interval:")
    for name in table[0]:
        values = [row[name] for row in table]
        low, high = stats.ttest_1samp(values, 0).confidence_interval()
        print(f"  {name:28}{np.mean(values):.4f} ({low:.4f} to {high:.4f})")
    gains = np.array([row["300 chosen less 600 random"] for row in table])
    print(f"300 chosen reach 600 random at {np.count_nonzero(gains >= 0)} of {len(seeds)} seeds.")
    return int(gains.mean() < 0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=lambda path: Path(path).resolve())
    parser.add_argument("--predictors", default="measures")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=10)
    given = parser.parse_args()
    warnings.simplefilter("ignore", CostlearnWarning)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        raise SystemExit(
            main(given.corpus, given.predictors.split(","), range(given.first_seed, given.first_seed + given.seeds))
        )
