"""VCTK: `txt/p225/p225_001.txt` for `wav48/p225/p225_001.wav`, or in version 0.92 for a file of each microphone."""

import re

FIRST_MICROPHONE, SECOND_MICROPHONE = "_mic1", "_mic2"
_UTTERANCE = re.compile(r"(?:^|/)([ps]\d+)/\1_\d{3}(?:_mic[12])?$")


def vctk_speaker(name: str) -> str | None:
    return match[1] if (match := _UTTERANCE.search(name)) else None


def without_microphone(name: str) -> str:
    return name.removesuffix(FIRST_MICROPHONE).removesuffix(SECOND_MICROPHONE)


def first_microphone(name: str) -> str | None:
    """The same take from the first microphone, if this name is of the second."""
    return name.removesuffix(SECOND_MICROPHONE) + FIRST_MICROPHONE if name.endswith(SECOND_MICROPHONE) else None
