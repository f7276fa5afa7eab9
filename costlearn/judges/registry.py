"""Judges by name."""

from collections.abc import Iterable

from costlearn.judges.interface import Judge
from costlearn.judges.quality import Audiobox, DistillMos
from costlearn.judges.recognisers import Pocketsphinx, Wav2Vec2, Whisper
from synth.errors import CostlearnError

TEACHING = (DistillMos.name, Wav2Vec2.name)
REPORTING = (Audiobox.name, Whisper.name)
_JUDGES: dict[str, type[Judge]] = {own.name: own for own in (DistillMos, Audiobox, Wav2Vec2, Whisper, Pocketsphinx)}


def find_judges(names: Iterable[str | Judge]) -> list[Judge]:
    """Each is a judge, its name, or `NAME=MODEL` with a folder or a name on the Hugging Face hub."""
    judges = []
    for given in names:
        if isinstance(given, str):
            name, _, source = given.partition("=")
            if name not in _JUDGES:
                raise CostlearnError(f"there is no judge {name!r}", f"Use {', '.join(_JUDGES)}.")
            given = _JUDGES[name](source or None)
        judges.append(given)
    return judges
