"""What the search looks for: a row per half-phone, in the columns that units have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.text.halfphones import describe
from synth.text.phones import PAUSE
from synth.text.utterance import Utterance
from synth.voice.stand_ins import with_stand_ins
from synth.voice.voice import Voice

Target = Mapping[str, Any]
_UNIT_ONLY = ("edge", "recording", "flags", "atypicality", "syllable_shift", "place")


@dataclass(frozen=True, eq=False)
class Targets:
    columns: Mapping[str, np.ndarray]

    @classmethod
    def of(cls, utterance: Utterance, voice: Voice) -> "Targets":
        """Prosody is predicted for words. Bare labels ask only for what they say: phones and any durations."""
        columns = describe(with_stand_ins(utterance, voice), voice.phones)
        columns |= {name: np.full_like(columns["duration"], np.nan) for name in ("f0", "energy")}
        if utterance.words:
            columns |= voice.prosody.predict(columns, columns["phone"] == voice.phones.number(PAUSE))
        return cls(columns)

    @classmethod
    def like(cls, units: np.ndarray, voice: Voice) -> "Targets":
        """Targets that say what these units say, with predicted prosody in place of their own."""
        columns = {name: values[units] for name, values in voice.units.items() if name not in _UNIT_ONLY}
        return cls(columns | voice.prosody.predict(columns, columns["phone"] == voice.phones.number(PAUSE)))

    @classmethod
    def joined(cls, parts: Sequence["Targets"]) -> "Targets":
        return cls({name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns})

    def __len__(self) -> int:
        return len(self.columns["phone"])

    def __getitem__(self, index: int) -> Target:
        return Row({name: values[index] for name, values in self.columns.items()}, self, index)

    def to_json(self) -> dict[str, list]:
        return {
            name: [None if np.isnan(v) else v for v in values.tolist()] if values.dtype.kind == "f" else values.tolist()
            for name, values in self.columns.items()
        }

    @classmethod
    def from_json(cls, columns: Mapping[str, list]) -> "Targets":
        arrays = {name: np.array(values) for name, values in columns.items()}
        return cls({n: a if a.dtype.kind == "i" else a.astype(np.float32) for n, a in arrays.items()})


class Row(dict[str, Any]):
    """One target's values, with the `targets` that it is one of and its `place` among them."""

    def __init__(self, values: Target, targets: Targets, place: int) -> None:
        super().__init__(values)
        self.targets, self.place = targets, place


def sequence_of(target: Target) -> tuple[Targets, int]:
    """The targets around this one, and its place there. A plain mapping stands alone."""
    if isinstance(target, Row):
        return target.targets, target.place
    return Targets({name: np.asarray(value)[None] for name, value in target.items()}), 0
