import sys

import numpy as np
import pytest

from costlearn.judges import registry
from synth.audio import write_wav

PLUGIN = """
import numpy as np

from costlearn import Judge, Measure, register_judge


@register_judge("level")
def level(clip):
    return np.abs(clip.samples).max()


@register_judge("smooth")
def smooth(clip):
    return -np.abs(np.diff(clip.samples)).mean()


@register_judge("brief", hears="words", higher_is_better=False)
def brief(clip):
    return len(clip.samples) / clip.rate


@register_judge("parrot")
class Parrot(Judge):
    measures = (Measure.word_errors("parrot", "Parrot"),)

    def score(self, clip):
        return {"transcript": "Two cats!"}
"""


@pytest.fixture(autouse=True)
def own_judges(monkeypatch, tmp_path):
    """Each test has an empty cache, and its plug-ins end with it."""
    monkeypatch.setattr(registry, "_JUDGES", dict(registry._JUDGES))
    monkeypatch.setenv("COSTLEARN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture
def plugin(tmp_path):
    """The options that load some cheap judges."""
    (tmp_path / "cheap_judges.py").write_text(PLUGIN)
    return "--plugin", tmp_path / "cheap_judges.py", "--jobs", 1


@pytest.fixture
def speech(tmp_path):
    """A folder of tones, each with a peak of a twentieth of the number in its name."""
    for number in (1, 2, 10):
        write_wav(tmp_path / "speech" / f"take{number}.wav", number / 20 * np.cos(np.arange(4000) * np.pi / 8), 16000)
    return tmp_path / "speech"
