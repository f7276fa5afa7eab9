import numpy as np
import pytest
from sklearn.metrics.pairwise import rbf_kernel

from costlearn import JoinClassifier, JoinFeatures, check_cost
from synth import CostSet, Units
from synth.costs.contours import CONTOUR_SETS, predictor_part, semitone_contours
from synth.costs.kernel import KERNELS, KernelModel
from synth.costs.svm import JoinModel


def voiced_units(voice, count, rng):
    edge = voice.units["edge"]
    return rng.choice(np.flatnonzero((voice.edges["f0"][edge] > 0) & (voice.edges["f0"][edge + 1] > 0)), count)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("predictors", [*CONTOUR_SETS, "nat+embedding+phone", "diff+join_kl"])
def test_the_deployed_svm_equals_scikit_learns(embedded, tmp_path, predictors, kernel):
    voice, rng = embedded, np.random.default_rng(0)
    pairs = voiced_units(voice, (150, 2), rng)
    steps = np.log(Units(voice, pairs[:, 0]).end["f0"] / Units(voice, pairs[:, 1]).start["f0"])
    features = JoinFeatures(voice, predictors).fit(pairs)
    fitted = JoinClassifier(kernel).fit(features.transform(pairs), np.abs(steps) + rng.normal(0, 0.03, 150) > 0.12)
    model = JoinModel({"predictors": predictors, **features.predictors_.settings(), **fitted.settings()})
    CostSet().with_cost("svm", model).save(tmp_path / "c.json")
    deployed = CostSet.load(tmp_path / "c.json").costs["svm"]

    a, b = voiced_units(voice, 50, rng), voiced_units(voice, 60, rng)
    rows = features.transform(np.column_stack([np.repeat(a, 60), np.tile(b, 50)]))
    block = Units(voice, a), Units(voice, b)
    decisions = fitted.estimator_.decision_function((rows - fitted.mean_) / fitted.scale_)
    assert np.abs(deployed.decision(*block).ravel() - decisions).max() < 1e-6
    assert np.abs(deployed.score(*block).ravel() - fitted.predict_proba(rows)[:, 1]).max() < 1e-6


@pytest.mark.parametrize("seed", range(60))
def test_the_factored_kernel_is_exact_whatever_the_sides_and_the_range(seed):
    """Each column is of the left unit, of the right, or of both; the widest spreads would overflow the factors."""
    rng = np.random.default_rng(seed)
    sides, spread, gamma = rng.integers(3, size=6), 10 ** rng.uniform(-1, 2), 10 ** rng.uniform(-2, 1)
    left, right = rng.normal(5, spread, (7, 6)) * (sides != 0), rng.normal(-3, spread, (9, 6)) * (sides != 1)
    rows = (left[:, None] + right).reshape(-1, 6)
    mean, scale, coefficients = rng.normal(size=6), rng.uniform(0.5, 2, 6), rng.normal(size=20)
    vectors = (rows[rng.choice(63, 20)] - mean) / scale + rng.normal(0, 0.2, (20, 6))
    arrays = {"mean": mean, "scale": scale, "coefficients": coefficients, "vectors": vectors}
    model = KernelModel({"kernel": "rbf", "gamma": gamma, "intercept": 0.3, "calibration": [1, 0], **arrays})
    expected = rbf_kernel((rows - mean) / scale, vectors, gamma) @ coefficients + 0.3
    assert model.block_decision(left, right).ravel() == pytest.approx(expected, abs=1e-7)


def test_unvoiced_joins_follow_the_stated_rule(voice, trained):
    svm = trained.costs.costs["f0_svm"]
    check_cost(svm, voice)
    units = Units(voice, np.arange(200))
    before, after, scores = units.end["f0"] > 0, units.start["f0"] > 0, svm.score(units, units)
    assert np.unique(scores[np.ix_(~before, ~after)]).tolist() == [0]
    assert np.unique(scores[before[:, None] != after]).tolist() == [1]


def test_predictors_are_legats():
    contour = np.array([[0.0, 1, 2, 9, 4, 5, 7, 7]])  # the 9 is a pitch-marking error
    slope = np.polyfit(np.arange(8), contour[0], 1)[0]
    assert predictor_part(contour, "syn", left=True).tolist() == [[0, 1, 2, 9]]
    assert predictor_part(contour, "syn", left=False).tolist() == [[4, 5, 7, 7]]
    assert predictor_part(contour, "nat", left=False).tolist() == contour.tolist()
    assert predictor_part(contour, "reg", left=True)[0] == pytest.approx([5.5, slope])
    assert predictor_part(contour, "reg", left=False)[0] == pytest.approx([4.5, slope])
    medians = [2, 4, 5, 5]
    assert predictor_part(contour, "sreg", left=True)[0] == pytest.approx(np.polyfit(np.arange(4) - 1.5, medians, 1))


def test_a_contour_holds_its_last_value_where_voicing_stops():
    edges = {"f0": np.array([200.0]), "f0_contour": np.array([[0, 0, 100, 200, 0, 0, 0, 0.0]])}
    assert semitone_contours(edges).tolist() == [[0, 0, 0, 12, 12, 12, 12, 12]]
