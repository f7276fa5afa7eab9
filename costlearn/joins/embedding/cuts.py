"""The cuts that an embedding is trained and judged on, and the rivals of each natural continuation."""

from dataclasses import dataclass

import numpy as np

from synth.errors import CostlearnError
from synth.text.phones import PAUSE
from synth.voice.voice import Voice

_HELD_OUT_SHARE = 0.1
_FEWEST_RECORDINGS = 8
_MOST_CUTS = 200_000  # about three hours of speech; it bounds the time and memory of training


@dataclass(frozen=True, eq=False)
class Cuts:
    """Edges in recording order. Those of one `kind` begin the same half of the same phone, so they are rivals."""

    edges: np.ndarray
    kinds: np.ndarray
    recordings: np.ndarray

    @classmethod
    def of(cls, voice: Voice) -> "Cuts":
        """The start of every unit of speech that goes on from another unit."""
        units = voice.units
        kept = voice.continues(np.arange(len(voice)), -1) & (units["phone"] != voice.phones.number(PAUSE))
        kinds = 2 * units["phone"].astype(int) + units["half"]
        return cls(units["edge"][kept], kinds[kept], units["recording"][kept])

    def __len__(self) -> int:
        return len(self.edges)

    def __getitem__(self, which: np.ndarray) -> "Cuts":
        return Cuts(self.edges[which], self.kinds[which], self.recordings[which])

    @property
    def within_phone(self) -> np.ndarray:
        return self.kinds % 2 == 1

    def rivals(self) -> list[np.ndarray]:
        """The places of each kind that has more than one."""
        order = np.argsort(self.kinds, kind="stable")
        return [same for same in np.split(order, 1 + np.flatnonzero(np.diff(self.kinds[order]))) if len(same) > 1]

    def split(self, rng: np.random.Generator) -> tuple["Cuts", "Cuts"]:
        """Cuts to train on, and those of a tenth of the recordings to judge by."""
        recordings = rng.permutation(np.unique(self.recordings))
        recordings = recordings[np.cumsum(np.bincount(self.recordings)[recordings]) <= _MOST_CUTS]
        parts = np.split(recordings, [max(2, round(_HELD_OUT_SHARE * len(recordings)))])
        held_out, training = (self[np.isin(self.recordings, part)] for part in parts)
        if len(recordings) < _FEWEST_RECORDINGS or not (held_out.rivals() and training.rivals()):
            raise CostlearnError(
                f"the voice's {len(recordings)} recordings are too few to hold some out and judge an embedding",
                f"Build it from at least {_FEWEST_RECORDINGS} sentences; hundreds are better.",
            )
        return training, held_out
