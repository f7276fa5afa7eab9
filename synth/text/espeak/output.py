"""eSpeak's output as phones. It is IPA but for some leftovers of its own notation."""

import re
from functools import lru_cache
from typing import NamedTuple

from synth.text.ipa import TONES, ipa_phone, is_nucleus, split_phones

_SWITCH = re.compile(r"\([\w-]+\)")  # to another language's rules, and back
_TONAL = {"chr", "cmn", "hak", "my", "shn", "th", "vi", "yue"}
_AS_TONES = str.maketrans("0123456789", TONES)
_AS_IPA = str.maketrans(
    {"S": "ʃ", "Z": "ʒ", "N": "ŋ", "A": "ɑ", "X": "χ", "Φ": "ɸ", "ε": "ɛ", "?": "ʔ", "`": "ʼ", "^": "ʲ"}
    | {"[": "\u032a", "#": "\u0325", "ᵐ": "m", "ⁿ": "n", "ᵑ": "ŋ"}
    | dict.fromkeys('-."ˈˌ', "")
)
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        ("^ʲ", "j"),
        ("^ʰχ?", "h"),
        ("(?<=[aeiouəɪʊː])ʰχ", "h"),
        ("ʰχ|(?<=[ptkɕʂs])h", "ʰ"),
        ("nɡ", "ŋ"),
        (r"^(.{1,8}?)\1$", r"\1ː"),  # it doubles a phone to lengthen it
        (r"([ʲː])[ʲː]*?\1", r"\1"),
    )
]
_IN_LANGUAGE = {
    "de": (re.compile(r"\?\?"), "ʊ_ɾ"),  # version 1.51 has no IPA for the vowel of `durch`
    "es": (re.compile("pː"), "p"),  # as in `aceptar`, where it is a `p` like any other
    "fr": (re.compile("y(?=_[ˈˌ]?i)"), "ɥ"),  # `huit` has one syllable
}


class Sound(NamedTuple):
    phone: str
    stressed: bool


class Transcript(NamedTuple):
    """The `words` as eSpeak parts them, and any `unknown` symbols, which are left out."""

    words: tuple[tuple[Sound, ...], ...]
    unknown: str
    uses_english: bool

    @property
    def sounds(self) -> tuple[Sound, ...]:
        return tuple(sound for word in self.words for sound in word)


def read_output(ipa: str, language: str) -> Transcript:
    """One line of `ipa` from `Espeak.transcribe`. `language` is the first part of eSpeak's code."""
    plain = _SWITCH.sub("", ipa)
    if language in _IN_LANGUAGE:
        pattern, replacement = _IN_LANGUAGE[language]
        plain = pattern.sub(replacement, plain)
    words, unknown = [], ""
    for word in plain.split():
        sounds, pending = [], False
        for phoneme in word.split("_"):
            names, rest = _phones(phoneme, language in _TONAL)
            unknown += rest
            pending |= "ˈ" in phoneme  # secondary stress is rhythmic in most of its languages, and is not kept
            for name in names:
                sounds.append(Sound(name, pending and is_nucleus(ipa_phone(name))))
                pending &= not sounds[-1].stressed
        words += [tuple(sounds)] if sounds else []
    return Transcript(tuple(words), unknown, "(en)" in ipa)


@lru_cache(maxsize=4096)
def _phones(phoneme: str, tonal: bool) -> tuple[tuple[str, ...], str]:
    """One of eSpeak's phonemes may be several phones, as `ɑːɹ` is. A tone stays with the first vowel."""
    symbols = phoneme.replace("s.", "ʂ").replace("r.", "ɽ").translate(_AS_IPA)
    if tonal:
        symbols = re.sub("(?<=.)ɜ$", "3", symbols)  # it takes the third tone's digit for a vowel's name
    bare = symbols.rstrip("0123456789")
    tone = symbols[len(bare) :][:3].translate(_AS_TONES) if tonal else ""
    for pattern, replacement in _SPELLINGS:
        bare = pattern.sub(replacement, bare)
    names, rest = split_phones(bare)
    if nuclei := [place for place, name in enumerate(names) if is_nucleus(ipa_phone(name))]:
        names[nuclei[0]] += tone
    return tuple(names), rest
