"""A voice's habits are an optional key of version 2. Their fixture, like the others, is never regenerated."""

import json
import shutil
from pathlib import Path

import pytest

from synth import CostlearnError, Synthesiser, Voice
from synth.text.habits import Habits

HERE = Path(__file__).parent


def with_habits(folder, **changes):
    manifest = shutil.copytree(HERE / "v2" / "coded", folder / "v") / "voice.json"
    habits = json.loads((HERE / "v2" / "habits.json").read_text()) | changes
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"habits": habits}))
    return Voice.load(folder / "v")


def asked(voice, text):
    [targets] = Synthesiser(voice).text_targets(text)
    return " ".join(voice.phones.phones[number].name for number in targets.columns["phone"][2:-2:2])


def test_every_kind_of_stored_rule_still_applies(tmp_path):
    voice = with_habits(tmp_path)
    expected = {
        "Seat": "s iy s",
        "Seat eat": "t iy t iy t",
        "Me seat": "m iy m iy t",
        "Seat tea": "s iy t iy",
        "Me seat tea": "m iy m iy t iy",
        "See, me.": "s iy m iy m",
        "See, me?": "s iy pau m iy",
        "See, tea": "s iy t iy",
        "Tea, me": "t iy m iy",
        "Me, tea": "m iy pau t iy",
        "Me me": "m iy pau m iy",
    }
    assert {text: asked(voice, text) for text in expected} == expected


@pytest.mark.parametrize("name", ["v1/voice", "v2/coded", "v2/pruned"])
def test_a_voice_from_before_habits_follows_the_front_end(name):
    voice = Voice.load(HERE / name)
    assert voice.habits == Habits()
    assert asked(voice, "Seat, me") == "s iy t pau m iy"


@pytest.mark.parametrize(
    "changes",
    [{"forms": {"a": form}} for form in ("", "zz/0o", "pau/0o", "s/2o", "s", 3, [])]
    + [{"forms": []}, {"pauses": {"a": "no"}}, {"pauses": None}, {"recorded_prosody": 2}, {"other": 1}],
)
def test_damaged_habits_are_refused(tmp_path, changes):
    with pytest.raises(CostlearnError, match=r"voice\.json.*damaged.*build the voice again"):
        with_habits(tmp_path, **changes)
