"""Units that a cost set keeps out of the search."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from synth.errors import some_of, warn
from synth.voice.voice import Voice


class Ban(NamedTuple):
    """By its place among its recording's half-phones, which stays when other recordings come and go."""

    recording: str
    place: int
    phone: str

    @classmethod
    def of(cls, unit: int, voice: Voice) -> "Ban":
        number = voice.units["recording"][unit]
        first = int(np.searchsorted(voice.units["recording"], number))
        return cls(voice.recordings[number].name, int(unit) - first, voice.phone(unit))


def banned_units(bans: Iterable[Ban], voice: Voice, source: Path | None) -> np.ndarray:
    """A mask of the voice's units."""
    banned, strange = np.zeros(len(voice), bool), []
    firsts = np.searchsorted(voice.units["recording"], np.arange(len(voice.recordings))).tolist()
    first_of = {recording.name: first for recording, first in zip(voice.recordings, firsts, strict=True)}
    for ban in bans:
        unit = first_of.get(ban.recording, len(voice)) + ban.place
        if 0 <= unit < len(voice) and Ban.of(unit, voice) == ban:
            banned[unit] = True
        else:
            strange.append(ban.recording)
    if strange:
        warn(f"{source or 'The cost set'} bans units that this voice lacks, in {some_of(dict.fromkeys(strange))}.")
    return banned
