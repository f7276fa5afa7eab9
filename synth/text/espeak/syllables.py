"""Syllables by sonority, as eSpeak marks none."""

from collections.abc import Sequence
from itertools import pairwise

from synth.text.espeak.output import Sound
from synth.text.frontend import Syllable
from synth.text.ipa import ipa_phone, is_nucleus
from synth.text.phones import Phone


def syllables_of(sounds: Sequence[Sound]) -> tuple[Syllable, ...]:
    """One for each nucleus among a word's `sounds`, with the longest onset allowed; a single one if there is none."""
    phones = [ipa_phone(sound.phone) for sound in sounds]
    nuclei = [place for place, phone in enumerate(phones) if is_nucleus(phone)]
    starts = [
        next(at for at in range(max(last + 1, nucleus - 3), nucleus + 1) if _is_onset(phones[at:nucleus]))
        for last, nucleus in pairwise(nuclei)
    ]
    parts = (sounds[start:end] for start, end in pairwise([0, *starts, len(sounds)]))
    return tuple(Syllable(tuple(s.phone for s in part), any(s.stressed for s in part)) for part in parts)


def _is_onset(consonants: Sequence[Phone]) -> bool:
    """A consonant, or an obstruent and a liquid as in `pl` and `tr`. A glide may follow either."""
    if consonants and consonants[0].is_vowel:  # the end of a diphthong
        return False
    if len(consonants) > 1 and consonants[-1].manner == "glide" != consonants[-2].manner:
        consonants = consonants[:-1]
    if len(consonants) != 2:
        return len(consonants) < 2
    first, second = consonants
    if first.manner not in ("stop", "fricative") or "sibilant" in first.traits or second.manner != "liquid":
        return False
    return not ("lateral" in second.traits and first.place in ("dental", "alveolar"))
