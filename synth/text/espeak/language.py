"""eSpeak NG's languages, and what a voice records of the one that it was built with."""

from collections.abc import Mapping
from pathlib import Path

from synth.errors import CostlearnError, warn
from synth.text.espeak.program import INSTALL, NAME, Espeak, EspeakVoice, installed_espeak
from synth.text.frontend import FrontEnd


def described(program: Espeak, voice: EspeakVoice) -> dict[str, str]:
    """What a voice records, to read text later as it did when it was built."""
    return {"program": NAME, "version": program.version, "voice": voice.code}


def espeak_front_end(program: Espeak, voice: EspeakVoice, lexicon: Path | None) -> FrontEnd:
    from synth.text.espeak.frontend import EspeakFrontEnd  # only when text is read

    return EspeakFrontEnd(program, voice, lexicon)


def recorded_front_end(record: Mapping[str, str], lexicon: Path | None) -> FrontEnd:
    """The front end that a voice's `record` from `described` names, with the user's `lexicon`."""
    if not (program := installed_espeak()):
        raise CostlearnError(f"this voice reads text with {NAME}, which is not installed", INSTALL)
    if not (voice := program.voices.get(record["voice"])):
        cause = f"this voice reads text as {record['voice']!r}, which {NAME} {program.version} does not have"
        raise CostlearnError(cause, f"Install {NAME} {record['version']}, or build the voice again.")
    if program.version != record["version"]:
        warn(
            f"This voice was built with {NAME} {record['version']}, and {program.version} may pronounce some words "
            "differently. Build it again if it sounds worse."
        )
    return espeak_front_end(program, voice, lexicon)
