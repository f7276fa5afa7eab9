import csv

import numpy as np
import pytest
from synthetic import RATE, SENTENCES, vowel

from costlearn import analyse_answers, simulate_answers
from costlearn.listening.simulation.ear import FRAME_SECONDS, hear
from costlearn.listening.simulation.listener import recruit
from synth import CostSet

HALF = RATE // 4
GLIDE = np.geomspace(150, 240, 2 * HALF)
STEP = np.r_[np.zeros(HALF), np.ones(HALF)]
SOUNDS = {
    "steady": (vowel(np.full(2 * HALF, 180)), False),
    "glide": (vowel(GLIDE), False),
    "slight pitch step": (vowel(GLIDE * 2 ** (0.2 * STEP / 12)), False),
    "pitch step": (vowel(GLIDE * 2 ** (3 * STEP / 12)), True),
    "loudness step": (vowel(GLIDE) * 10 ** (-14 * STEP / 20), True),
    "timbre step": (np.where(STEP, vowel(GLIDE, (300, 2200, 3000, 3500, 4500)), vowel(GLIDE)), True),
}


@pytest.mark.parametrize("name", SOUNDS)
def test_listeners_hear_steps_but_not_glides(name):
    samples, audible = SOUNDS[name]
    cues = hear(samples, RATE, within_vowel=True)
    heard = [listener.salience_at(cues, 0.25) > 1 for listener in recruit(200, seed=0)]
    assert np.mean(heard) == pytest.approx(int(audible), abs=0.2)


def test_listeners_find_a_step_unaided_and_have_no_favourite_side():
    panel, (smooth, stepped) = recruit(1000, seed=0), (hear(SOUNDS[name][0], RATE) for name in ("glide", "pitch step"))
    assert np.mean([listener.prefers_second(stepped, smooth) for listener in panel]) > 0.9
    assert np.mean([listener.prefers_second(stepped, stepped) for listener in panel]) == pytest.approx(0.5, abs=0.05)
    assert panel[0].events(stepped).argmax() * FRAME_SECONDS == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("kind", ["pairs", "ranking", "mos", "cmos", "marks"])
def test_a_panel_finds_the_rough_system_and_screening_finds_the_careless(design, kind):
    smooth = CostSet.default().with_weights({"join_f0": 20, "target_f0": 0})
    rough = smooth.with_weights(dict.fromkeys(smooth.names("join"), 0))
    texts = [" ".join(sentence.split()[:4]) for sentence in SENTENCES[:30]]
    # With a single identical pair, one lapse would drop a careful listener.
    options = {"pairs": {"renditions": None}, "ranking": {"renditions": None}, "cmos": {"controls": 3}}.get(kind, {})
    test = design(kind, texts=texts, systems={"rough": rough, "smooth": smooth}, **options)
    answers = simulate_answers(test.folder, listeners=12, careless=2)
    found = analyse_answers(answers).summary()
    if kind == "cmos":
        assert found["comparisons"][0]["low"] > 0
    else:
        order = [row["system"] for row in found["systems"]]
        assert order == {"marks": ["rough", "smooth"], "mos": ["natural", "smooth", "rough"]}.get(
            kind, ["smooth", "rough"]
        )
    with answers.open() as file:
        careless = {row["listener"] for row in csv.DictReader(file) if row["careless"]}
    assert len(careless) == 2
    assert {who["id"] for who in found["listeners"] if not who["kept"]} == careless


def test_every_row_says_simulated_and_real_answers_are_never_overwritten(cli, join_test, ratings, tmp_path):
    rows = ratings.read_text().splitlines()[1:]
    assert len(rows) == 2300
    assert all(row.startswith("simulated-") and row.endswith(",yes") for row in rows)
    assert "listeners were simulated" in cli("listen", "analyse", ratings, "-o", tmp_path / "report").out
    assert all("simulated" in file.read_text() for file in (tmp_path / "report").iterdir())
    (real := tmp_path / "answers.csv").write_text(ratings.read_text() + "A,j0001,no,\n")
    cli("listen", "simulate", join_test.folder, "-o", real).refused("would be lost")


def test_what_cannot_be_simulated_is_refused(cli, design, join_test):
    cli("listen", "simulate", design("rhyme").folder).refused("know no words")
    cli("listen", "simulate", join_test.folder, "--careless", 11).refused("0 to 10")
