import numpy as np
import pytest
from scipy.spatial.distance import cdist

from costlearn import TorchCost
from synth import CostSet, Synthesiser
from synth.costs.costset import DEFAULT_WEIGHTS
from synth.costs.scorer import Scorer


@pytest.fixture
def pairs(voice):
    rng = np.random.default_rng(0)
    left, right = rng.integers(len(voice), size=30), rng.integers(len(voice), size=40)
    ends = {name: values[voice.units["edge"][left] + 1] for name, values in voice.edges.items()}
    starts = {name: values[voice.units["edge"][right]] for name, values in voice.edges.items()}
    return lambda name: Scorer(CostSet.default(), voice).subcost(name, left, right), ends, starts


@pytest.mark.parametrize("name", DEFAULT_WEIGHTS)
def test_every_default_cost_can_be_nonzero(voice, name):
    synthesiser = Synthesiser(voice)
    (targets,) = synthesiser.text_targets("hello")
    first = np.arange(50) if CostSet.default().costs[name].kind == "join" else targets[4]
    assert synthesiser.scorer.subcost(name, first, np.arange(len(voice))).any()


def test_the_f0_cost_follows_legats_voicing_rule(pairs):
    score, ends, starts = pairs
    expected = [
        [abs(12 * np.log2(a / b)) / 3 if a and b else 1 if a or b else 0 for b in starts["f0"]] for a in ends["f0"]
    ]
    assert score("join_f0") == pytest.approx(np.array(expected), abs=1e-4)
    assert {0, 1} < set(np.ravel(expected))


def test_the_formant_cost_is_lees_equation_4(pairs):
    score, ends, starts = pairs
    lee = cdist(ends["formants"], starts["formants"], "cityblock", w=[1 / 50, 1 / 100, 1 / 180])
    assert 10 * score("join_formants") == pytest.approx(lee * np.outer(ends["f0"] > 0, starts["f0"] > 0), abs=1e-3)


def test_the_mfcc_cost_is_a_standardised_euclidean_distance(pairs, voice):
    score, ends, starts = pairs
    expected = cdist(ends["mfcc"], starts["mfcc"], "seuclidean", V=12 * voice.spread["mfcc"].astype(float) ** 2)
    assert score("join_mfcc") == pytest.approx(expected, abs=2e-3)


def test_only_neighbours_in_one_recording_join_for_free(voice):
    last = np.flatnonzero(voice.units["recording"] == 0)[-1]
    costs = Scorer(CostSet.default(), voice).join_costs(np.array([10, last]), np.array([11, last + 1]))
    assert (costs == 0).tolist() == [[True, False], [False, False]]


def test_a_parameter_trained_in_torch_is_the_one_deployed(voice):
    import torch

    left, right = np.arange(0, 400, 7), np.arange(3, 400, 9)
    module = TorchCost(CostSet.default().costs["join_energy"], voice)
    wanted, optimiser = 3 * module(left, right).detach(), torch.optim.Rprop(module.parameters(), lr=0.1)
    for _ in range(80):
        optimiser.zero_grad()
        torch.nn.functional.mse_loss(module(left, right), wanted).backward()
        optimiser.step()
    deployed = Scorer(CostSet().with_cost("energy", module.to_cost()), voice).subcost("energy", left, right)
    assert deployed == pytest.approx(wanted.numpy(), abs=0.01)
