import subprocess
import sys

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor

import synth
from costlearn import check_cost
from synth import CostlearnError, CostSet, Synthesiser
from synth.costs.scorer import Scorer


def test_a_ten_line_cost_speaks_and_gets_a_tuned_weight(cli, project, voice_path, ranks, tmp_path):
    plugin = tmp_path / "ten_lines.py"
    plugin.write_text((project / "datasets" / "my_costs.py").read_text())
    assert len(plugin.read_text().splitlines()) <= 10
    speak = ["say", voice_path, "The next train leaves soon.", "-o", tmp_path / "a.wav", "--json"]
    before = cli(*speak).json["outputs"][0]["units"]
    after = cli(*speak, "--plugin", plugin, "--weight", "tilt_step=30").json["outputs"][0]["units"]
    assert [unit["unit"] for unit in before] != [unit["unit"] for unit in after]

    costs = tmp_path / "tuned.json"
    tune = ["tune", ranks, "--voice", voice_path, "--plugin", plugin, "--weight", "tilt_step=1", "-o", costs]
    weight = cli(*tune, "--resamples", 20, "--spread", 1, "--json").json["weights"]["tilt_step"]
    assert weight != 1
    spoken = cli(*speak, "--plugin", plugin, "--costs", costs).json
    assert spoken["weights"]["tilt_step"] == weight
    assert any(unit["costs"]["tilt_step"] for unit in spoken["outputs"][0]["units"])

    # A new process has not loaded the plug-in, and the cost file must not make it do so.
    fresh = subprocess.run(
        [sys.executable, "-m", "costlearn", *speak, "--costs", costs], capture_output=True, text=True
    )
    assert fresh.returncode == 2
    assert "no cost named 'tilt_step'" in fresh.stderr


def test_an_installed_package_offers_costs_by_entry_point(tmp_path, monkeypatch, voice):
    (tmp_path / "lab_costs.py").write_text(
        "import synth\n@synth.target_cost('long')\ndef long(target, units): return units['duration']\n"
    )
    (info := tmp_path / "lab_costs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: lab-costs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[costlearn.costs]\nlab = lab_costs\n")
    monkeypatch.syspath_prepend(tmp_path)
    heavy = CostSet.default().with_cost("long", weight=1000.0)
    assert Synthesiser(voice, heavy).say("hello there").seconds < Synthesiser(voice).say("hello there").seconds


def test_a_fitted_model_is_a_black_box_cost_with_a_cache(voice):
    rng = np.random.default_rng(0)
    x = rng.uniform(-60, 0, (200, 2))
    model, rows_scored = RandomForestRegressor(5, random_state=0).fit(x, abs(x[:, 0] - x[:, 1])), []

    @synth.pair_cost("forest", prepare=lambda voice: {"level": voice.units["energy"]})
    def forest(left, right):
        rows_scored.append(len(left))
        return model.predict(np.column_stack([left["level"], right["level"]]))

    check_cost(forest, voice)
    scorer, energy = Scorer(CostSet.default().with_cost("forest"), voice), voice.units["energy"]
    rows_scored.clear()
    scorer.subcost("forest", np.array([5, 9]), np.array([20, 30]))
    block = scorer.subcost("forest", np.array([5, 9]), np.array([20, 30, 40]))
    assert rows_scored == [4, 2]
    assert block.ravel() == pytest.approx(model.predict([[energy[a], energy[b]] for a in (5, 9) for b in (20, 30, 40)]))


def test_a_duplicate_name_is_an_error():
    with pytest.raises(CostlearnError, match="'join_f0' already exists"):
        synth.join_cost("join_f0")(lambda left, right: 0)


def step(left, right):
    return abs(left.end["energy"][:, None] - right.start["energy"][None, :])


def detached(value):
    return value.detach() if hasattr(value, "detach") else value


FAULTS = {
    "shape": lambda left, right, k: k * step(left, right).T,
    "NaN": lambda left, right, k: k * step(left, right) * np.nan,
    "negative": lambda left, right, k: -k * step(left, right),
    "alone": lambda left, right, k: k * step(left, right) / step(left, right).max(),
    "finite differences": lambda left, right, k: k * detached(k) * step(left, right),
    "other values in torch": lambda left, right, k: k * step(left, right) + (left.xp is np),
    "fails on torch": lambda left, right, k: (k * step(left, right)).astype(float),
    "no feature 'pitch'": lambda left, right, k: left.end["pitch"],
    "read-only": lambda left, right, k: left.end["f0"].fill(0),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_check_cost_finds_each_kind_of_fault(voice, fault):
    with pytest.raises(CostlearnError, match=fault):
        check_cost(synth.join_cost("faulty", parameters={"k": 2.0})(FAULTS[fault]), voice)


@pytest.mark.parametrize(
    ("body", "phrases"),
    [
        ("return 1 / 0", ["line 4", "ZeroDivisionError"]),
        ("return (", ["line 4", "SyntaxError"]),
        ("return units['f0'] * float('nan')", ["broken.py", "'mine'", "NaN"]),
    ],
)
def test_a_broken_plugin_is_named(cli, voice_path, tmp_path, body, phrases):
    (plugin := tmp_path / "broken.py").write_text(
        f"import synth\n@synth.target_cost('mine')\ndef mine(target, units):\n    {body}\n"
    )
    cli("say", voice_path, "hi", "--plugin", plugin, "--weight", "mine=1", "-o", tmp_path / "a.wav").refused(*phrases)
    assert not (tmp_path / "a.wav").exists()
