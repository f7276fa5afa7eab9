"""costlearn and Festival side by side on festvox-ru, on one core each. Needs Debian's festival and festvox-ru.

python benchmarks/festival.py [--keep FOLDER]
"""

import argparse
import contextlib
import os
import tempfile
import time
from pathlib import Path

import numpy as np
from festival_side import TEXTS, Festival, phones, script_to_speak
from judges import report_quality
from resources import COSTLEARN, run
from threadpoolctl import threadpool_limits

import costlearn
from costlearn.corpus.layout import Corpus
from synth import CostSet, Synthesiser, Voice
from synth.audio import read_audio

ROUNDS, STIMULI, FEWEST_VECTORS = 7, 1000, 200


def prepare() -> tuple[Voice, CostSet]:
    """The voice with its embedding, and costs with an SVM that simulated listeners trained."""
    corpus = costlearn.get_corpus("festvox-ru")
    if set(TEXTS) & {entry.prompt for entry in Corpus.open(corpus).entries}:
        raise SystemExit("A sentence is in the corpus.")
    if not Path("voice").exists():
        costlearn.build_voice(corpus, "voice")
    if not Voice.load("voice").embeddings:
        costlearn.embed_voice("voice")
    voice = Voice.load("voice")
    if not Path("steps.json").exists():
        ratings = costlearn.simulate_answers(costlearn.design_test(voice, "joins", stimuli=STIMULI).test.folder)
        costlearn.train_join_cost(ratings, voice, "svm.json", predictors=["nat"], models=["rbf"])
        costlearn.train_join_cost(ratings, voice, "steps.json", predictors=["steps"], models=["linear"])
    costs = CostSet.load("svm.json").with_cost("join_embedding")
    costs.save("learned.json")
    vectors = np.shape(costs.costs["f0_svm"].settings["vectors"])
    print("The SVM has {} support vectors of {} predictors.".format(*vectors))
    if vectors[0] < FEWEST_VECTORS:
        raise SystemExit(f"It should have {FEWEST_VECTORS}.")
    return voice, costs


def report_speed(speakers: dict[str, Synthesiser], sentences: list[list[str]], festival_seconds: float) -> None:
    def speed(speaker: Synthesiser) -> float:
        began = time.process_time()
        samples = sum(len(speaker.say_labels(labels).samples) for labels in sentences)
        return samples / speaker.voice.rate / (time.process_time() - began)

    with contextlib.closing(Festival()) as festival:
        rounds = [
            [*(festival_seconds / np.array(festival.stage_seconds())), *map(speed, speakers.values())]
            for _ in range(1 + ROUNDS)
        ]
    text, waveform, *ours = np.array(rounds[1:]).T  # the first round warms both sides
    print(f"Seconds of speech per CPU second, the median of {ROUNDS} rounds")
    print(f"  Festival: text stage {np.median(text):.0f}, waveform stage {np.median(waveform):.0f}")
    for name, own in zip(speakers, ours, strict=True):
        times = own / waveform
        print(f"  {name:20}{np.median(own):.0f}, {np.median(times):.1f} times ({min(times):.1f} to {max(times):.1f})")


def report_beam(speakers: dict[str, Synthesiser], sentences: list[list[str]]) -> None:
    for name, speaker in speakers.items():
        exact = Synthesiser(speaker.voice, speaker.scorer.costs, beam=0)
        found, least = (np.array([s.say_labels(labels).cost for labels in sentences]) for s in (speaker, exact))
        worst = np.max(found / least) - 1
        print(f"Path cost over no beam, {name}: {found.sum() / least.sum() - 1:.2%}; at worst {worst:.2%}")


def report_commands(festival_megabytes: float) -> None:
    for name, costs in (("default", ()), ("learned", ("--costs", "learned.json"))):
        say = (*COSTLEARN, "say", "voice", *costs, "--labels")
        used = run(*say, "labels", "--jobs", 1, "-o", "spoken")
        first = np.median([run(*say, "labels/00.lab", "-o", "first.wav").seconds for _ in range(ROUNDS)])
        share = used.megabytes / festival_megabytes
        print(f"`say`, {name}: {used.megabytes:.0f} MB, {share:.2f} of Festival's; one sentence in {first:.2f} s")
    print(f"`--help`: {np.median([run(*COSTLEARN, '--help').seconds for _ in range(ROUNDS)]):.2f} s")


def main() -> None:
    voice, learned = prepare()
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])  # the commands and Festival inherit it
    for folder in ("festival", "labels"):
        Path(folder).mkdir(exist_ok=True)
    Path("speak.scm").write_text(script_to_speak(Path("festival")), encoding="utf-8")
    megabytes = run("festival", "--batch", "speak.scm").megabytes
    theirs = [read_audio(path, rate=voice.rate)[0] for path in sorted(Path("festival").glob("*.wav"))]
    sentences = [phones(path) for path in sorted(Path("festival").glob("*.segs"))]
    for number, labels in enumerate(sentences):
        Path("labels", f"{number:02}.lab").write_text("\n".join(labels) + "\n")
    seconds = sum(map(len, theirs)) / voice.rate
    print(f"Festival speaks {len(sentences)} sentences, {seconds:.0f} s, in {megabytes:.0f} MB.")

    speakers = {"default": Synthesiser(voice), "learned": Synthesiser(voice, learned)}
    ours = {name: [speaker.say_labels(labels).samples for labels in sentences] for name, speaker in speakers.items()}
    print("Ours last", " and ".join(f"{sum(map(len, audio)) / voice.rate:.0f} s" for audio in ours.values()))
    others = {"F0 steps": CostSet.load("steps.json"), "join_lsf, in NumPy": CostSet.default().with_cost("join_lsf")}
    with threadpool_limits(1):
        report_speed(speakers | {name: Synthesiser(voice, costs) for name, costs in others.items()}, sentences, seconds)
    report_beam(speakers, sentences)
    report_commands(megabytes)
    os.sched_setaffinity(0, cores)
    report_quality({"Festival": theirs, **ours}, TEXTS, voice, "Festival")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the voice and the SVM between runs")
    keep = parser.parse_args().keep
    if keep:
        keep.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(keep or scratch):
        main()
