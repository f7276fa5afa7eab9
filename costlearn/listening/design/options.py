"""Kinds of test that have options of their own. One of these stands in place of the kind's name."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from costlearn.listening.kinds import LOW_ANCHOR, MID_ANCHOR, MUSHRA, TRANSCRIPTION
from synth.errors import CostlearnError

ANCHORS = {"low": LOW_ANCHOR, "mid": MID_ANCHOR}


@dataclass(frozen=True)
class Mushra:
    """A MUSHRA test (ITU-R BS.1534), as in `design_test(voice, "test", Mushra(anchors=["low"]))`.

    Args:
        anchors: Any of "low" and "mid": the reference, low-passed at 3.5 and 7 kHz. By default both, or only the
            low one if the reference is sampled at 16 kHz or less.

    Raises:
        CostlearnError: If there is no such anchor.
    """

    kind: ClassVar[str] = MUSHRA
    anchors: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.anchors, str):
            object.__setattr__(self, "anchors", [self.anchors])
        if unknown := set(self.anchors or ()) - set(ANCHORS):
            raise CostlearnError(f"there is no anchor {min(unknown)!r}", "Give low, mid, both or none.")


@dataclass(frozen=True)
class Transcription:
    """A test of typing what was said, as in `design_test(None, "test", Transcription("cs"), systems=..., texts=...)`.

    Args:
        language: That of the speech, whose front end tells homophones and spells numbers out. By default the
            voice's, or English if the texts are.
        homophones: A text file, on each line of which stand spellings that count as one word.
    """

    kind: ClassVar[str] = TRANSCRIPTION
    language: str | None = None
    homophones: str | os.PathLike[str] | None = None
