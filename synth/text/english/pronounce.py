"""From one word to its phones and stress."""

from functools import cached_property, lru_cache

from synth.text.characters import unaccented
from synth.text.english.analogy import Analogy
from synth.text.english.dictionary import Dictionary, Phones
from synth.text.english.morphology import CLITICS, Pronunciation, add_suffix, derive
from synth.text.english.spelling import VOWELS
from synth.text.english.stress import stress_pattern
from synth.text.lexicon import Entry, Lexicon

_LONGEST_DERIVED = 40
_LETTER_A = Pronunciation.parse("ey1")
# Words that normalising produces and the dictionary lacks or reads otherwise.
_ADDED = {
    "zeroth": "z ih1 r ow th", "miz": "m ih1 z", "résumé": "r eh1 z ah m ey1", "petabyte": "p eh1 t ah b ay1 t",
    "kibibyte": "k ih1 b iy b ay1 t", "mebibyte": "m eh1 b iy b ay1 t", "gibibyte": "g ih1 b iy b ay1 t",
    "tebibyte": "t eh1 b iy b ay1 t", "hectopascal": "hh eh1 k t ow p ae s k ae1 l", "milliamp": "m ih1 l iy ae1 m p",
    "microamp": "m ay1 k r ow ae1 m p", "kiloamp": "k ih1 l ow ae1 m p",
}  # fmt: skip


class Pronouncer:
    """Tries the user's lexicon, the dictionary, known parts, and then analogy."""

    def __init__(self, dictionary: Dictionary, lexicon: Lexicon) -> None:
        self._dictionary = dictionary
        self._lexicon = lexicon
        self.pronounce = lru_cache(maxsize=20_000)(self._pronounce)

    def listed(self, word: str) -> list[Pronunciation]:
        """The user's pronunciations of a word, or else the dictionary's."""
        if entries := self._lexicon.lookup(word):
            return [_from_entry(entry) for entry in entries]
        if word.lower() in _ADDED:
            return [Pronunciation.parse(_ADDED[word.lower()])]
        plain = unaccented(word)
        return [_stressed(plain, phones) for phones in self._dictionary.lookup(plain)]

    def spell(self, letters: str) -> Pronunciation:
        # `a` alone is the article, in the dictionary and in a user's lexicon.
        names = [_LETTER_A if letter == "a" else self.listed(letter)[0] for letter in unaccented(letters)]
        return Pronunciation(
            tuple(phone for name in names for phone in name.phones),
            tuple(stress for name in names for stress in name.stresses),
        )

    @cached_property
    def _analogy(self) -> Analogy:
        return Analogy(self._dictionary)

    def _known(self, word: str) -> Pronunciation | None:
        return next(iter(self.listed(word)), None)

    def _pronounce(self, word: str) -> Pronunciation:
        if self._lexicon.lookup(word):
            return self.listed(word)[0]
        clitic = next((ending for ending in CLITICS if word.lower().endswith(ending)), "")
        stem = word[: len(word) - len(clitic)]
        if clitic == "'s" and self._lexicon.lookup(stem):
            return add_suffix(self.listed(stem)[0], clitic)
        if found := self._known(word):
            return found
        if clitic and stem.strip("'"):
            return add_suffix(self._known(stem) or self._guess(stem), clitic)
        return self._guess(word)

    def _guess(self, word: str) -> Pronunciation:
        plain = unaccented(word)
        if len(plain) <= _LONGEST_DERIVED and (derived := derive(plain, self._known)):
            return derived
        letters = "".join(letter for letter in plain if "a" <= letter <= "z")
        phones = self._analogy.pronounce(letters)
        return _stressed(letters, phones) if VOWELS.intersection(phones) else self.spell(letters)


def _stressed(word: str, phones: Phones) -> Pronunciation:
    return Pronunciation(phones, tuple(stress_pattern(word, phones)))


def _from_entry(entry: Entry) -> Pronunciation:
    """The rules place the stress only if the user marked no vowel as stressed."""
    vowels = [pair for pair in zip(entry.phones, entry.stresses, strict=True) if pair[0] in VOWELS]
    marked = any(stress for _, stress in vowels)
    guesses = stress_pattern(unaccented(entry.word), entry.phones)
    stresses = (
        # Beside `ax`, a written `ah` is the full vowel, which is only ever stressed.
        stress if stress is not None else vowel != "ax" and not marked and (guess or _is_full(vowel, entry))
        for (vowel, stress), guess in zip(vowels, guesses, strict=True)
    )
    return Pronunciation(entry.phones, tuple(stresses))


def _is_full(vowel: str, entry: Entry) -> bool:
    return vowel == "ah" and "ax" in entry.phones
