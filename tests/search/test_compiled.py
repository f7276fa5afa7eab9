"""The compiled search against the costs' NumPy definitions."""

import dataclasses
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from reference import path_cost, plain_viterbi
from synthetic import SENTENCES

import synth
from synth import CostlearnError, CostSet, Synthesiser, Voice
from synth.costs.scorer import Scorer
from synth.search.fusion import fusion_of
from synth.search.index import _stored, packed, read_only, unit_index
from synth.search.lattice import Lattice
from synth.search.preselect import shortlist, with_best_fits
from synth.search.ranking import key_of, least, sort_few
from synth.text.utterance import Label, Utterance
from synth.voice.targets import Targets

TEXT = "Is the early train on a long journey?"


def shaken(costs, rng):
    """Other weights, some of them zero, and other parameters."""
    changed = {
        name: type(cost)(cost.settings, {k: v * rng.lognormal(0, 0.5, v.shape) for k, v in cost.parameters.items()})
        for name, cost in costs.costs.items()
    }
    return CostSet(changed, {name: rng.lognormal() * (rng.random() > 0.15) for name in changed}, costs.features)


def some_targets(voice, seed):
    names = ["pau", "dh", "ax", "t", "r", "ey", "n", "pau"]
    labels = [[Label(n) for n in names], [Label(n, 0.07 * i, 0.07 * (i + 1)) for i, n in enumerate(names)]]
    of_labels = [Targets.of(Utterance.from_labels(own, voice.phones), voice) for own in labels]
    return [*Synthesiser(voice).text_targets(TEXT), *of_labels][seed % 3]


@pytest.fixture
def learned(trained, networked):
    costs = trained.costs.with_cost("join_embedding").with_cost("target_short").with_cost("join_loud")
    return costs.with_cost("target_embedding", networked.costs["target_embedding"])


def test_the_default_costs_and_all_that_is_learned_are_compiled(embedded, learned):
    fusion = fusion_of(Scorer(learned, embedded))
    assert fusion.other_targets == fusion.other_joins == []


@pytest.mark.parametrize("seed", range(18))
def test_candidates_and_paths_are_those_of_the_definitions(embedded, learned, seed):
    @synth.target_cost("own_target")
    def own_target(target, candidates):
        return candidates.index % 7 / 3

    rng, voice = np.random.default_rng(seed), embedded
    costs = learned.with_cost("own_target").with_cost("join_lsf") if seed % 2 else learned
    costs = shaken(costs.without("target_embedding") if seed % 4 == 3 else costs, rng)
    if seed % 5 < 3:  # `join_loud` is compiled only beside this sub-cost's own scales
        costs = costs.without("join_mfcc").with_cost("join_mfcc")
    scorer, targets = Scorer(costs, voice), some_targets(voice, seed)
    banned = rng.random(len(voice)) < rng.choice([0, 0.3, 0.97])
    lattice = Lattice.build(scorer, targets, candidates=4, banned=banned)
    steps, index, fusion = lattice.candidates, unit_index(voice), fusion_of(scorer)
    points, bans = fusion.points(targets, voice), read_only(banned)
    for step, (row, own) in enumerate(
        zip(packed(targets.columns), np.split(lattice.target_costs, lattice.starts[1:-1]), strict=True)
    ):
        assert own == pytest.approx(scorer.target_costs(targets[step], steps[step]), rel=1e-4, abs=1e-4)
        chosen = with_best_fits(index, shortlist(index, row, 20, bans), row, points[step], fusion.targets, 20, bans)
        listed = index.rows["unit"][chosen]
        cheapest = np.sort(scorer.target_costs(targets[step], listed))[:4]
        assert np.sort(own[np.isin(steps[step], listed)])[:4] == pytest.approx(cheapest, rel=1e-4, abs=1e-4)
        assert (np.diff(steps[step]) > 0).all()
        assert banned[voice.instances(row["group"] // 2, row["group"] % 2)].all() or not banned[steps[step]].any()
        if step:
            before = steps[step][voice.continues(steps[step], -1)] - 1
            fitting = before[(voice.units["phone"][before] == targets.columns["phone"][step - 1]) & ~banned[before]]
            assert np.isin(fitting, steps[step - 1]).all()

    exact = plain_viterbi(lattice)
    assert lattice.best_path(0)[1] == pytest.approx(exact, rel=1e-4)
    for beam in (0, 1, 3):
        units, cost = lattice.best_path(beam)
        assert cost == pytest.approx(path_cost(scorer, targets, units), rel=1e-4)
        assert cost >= exact * (1 - 1e-4)


@pytest.mark.parametrize("beam", [1, 2, 5])
def test_skipping_the_model_where_it_cannot_matter_changes_no_path(voice, trained, beam):
    model = trained.costs.costs["f0_svm"]
    uncompiled = type("Uncompiled", (type(model),), {})(model.settings)
    sets = [CostSet.default().with_cost("model", cost, weight=4) for cost in (model, uncompiled)]
    lazy, thorough = (Synthesiser(voice, costs, beam=beam) for costs in sets)
    assert fusion_of(thorough.scorer).other_joins == ["model"]
    assert lazy.say(TEXT).cost == pytest.approx(thorough.say(TEXT).cost, rel=1e-5)


def test_a_narrow_beam_loses_paths_and_the_command_has_the_default_one(cli, voice_path, voice, tmp_path):
    text = " ".join(SENTENCES[:10])

    def cost(*options):
        return cli("say", voice_path, text, "-o", tmp_path / "a.wav", "--json", *options).json["outputs"][0]["cost"]

    assert cost("--beam", 1) > cost("--beam", 0)
    assert cost() == Synthesiser(voice).say(text).cost == pytest.approx(cost("--beam", 0), rel=0.01)
    with pytest.raises(CostlearnError, match="keeps no path"):
        Synthesiser(voice, beam=-1)


@pytest.mark.parametrize("seed", range(30))
def test_the_least_keys_are_those_that_sorting_gives(seed):
    rng = np.random.default_rng(seed)
    costs = rng.choice(np.r_[0, np.inf, rng.lognormal(0, 5, rng.integers(1, 50))], rng.integers(1, 200))
    keys, count = np.array([key_of(cost, n) for n, cost in enumerate(costs)]), int(rng.integers(1, 60))
    assert list(sort_few(least(keys, count))) == list(keys[np.argsort(costs, kind="stable")[:count]])


@pytest.mark.parametrize(("name", "parameter"), [("target_f0", "semitones"), ("join_energy", "decibels")])
def test_a_parameter_of_zero_is_blamed(voice, name, parameter):
    costs = CostSet.default()
    costs = costs.without(name).with_cost(name, type(costs.costs[name])(None, {parameter: 0}))
    with pytest.raises(CostlearnError, match=name):
        Synthesiser(voice, costs).say(TEXT)


@pytest.mark.parametrize("damage", ["missing", "cut short", "scrambled", "outdated"])
def test_the_stored_index_is_used_only_if_it_fits(voice, voice_path, tmp_path, damage):
    folder = shutil.copytree(voice_path, tmp_path / "voice")
    assert _stored(Voice.load(folder))
    expected, path = voice, folder / "cache" / "by_right.npy"
    if damage == "missing":
        shutil.rmtree(folder / "cache")
    elif damage == "outdated":
        np.save(folder / "units" / "flags.npy", flags := np.arange(len(voice), dtype=np.uint8) % 3)
        expected = dataclasses.replace(voice, units={**voice.units, "flags": flags})
        assert Synthesiser(expected).say(TEXT).cost != Synthesiser(voice).say(TEXT).cost
    else:
        path.write_bytes(path.read_bytes()[:-400] + b"\x7f" * 400 * (damage == "scrambled"))
    assert Synthesiser(Voice.load(folder)).say(TEXT).cost == Synthesiser(expected).say(TEXT).cost


@pytest.mark.parametrize(
    "column", ["units/edge", "units/context", "units/half", "edges/sample", "edges/mfcc", "edges/formants"]
)
def test_a_damaged_voice_is_refused_before_compiled_code_reads_it(cli, voice_path, tmp_path, column):
    path = shutil.copytree(voice_path, tmp_path / "voice") / f"{column}.npy"
    values = np.load(path)
    np.save(path, values[:, :2] if values.dtype.kind == "f" else -values - 2)
    cli("say", tmp_path / "voice", TEXT, "-o", tmp_path / "a.wav").refused("damaged", tmp_path / "voice")


def test_code_is_compiled_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "kernel.py").write_text(
        "from synth.analysis.compiled import compiled\n@compiled\ndef f(x): return 2 * x"
    )
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops root too
    environment = {**os.environ, "XDG_CACHE_HOME": "/dev/null/none", "HOME": "/dev/null/none", "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", "import kernel; print(kernel.f(21))"]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True) == "42\n"
