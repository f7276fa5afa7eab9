"""Sentences, syllables and a user's lexicon around a language's letter-to-sound rules."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

from synth.text.characters import simplify
from synth.text.frontend import Sentence, Syllable, Word
from synth.text.lexicon import Entry, Lexicon, read_lexicon
from synth.text.phones import PhoneSet
from synth.text.rules.normalise import Normaliser
from synth.text.rules.writing import Writing
from synth.text.tokens import Spoken, gather_sentences

Phones = tuple[str, ...]


class RuleFrontEnd(ABC):
    """Entries in the user's `lexicon` win over the rules and over normalising."""

    phones: PhoneSet
    writing: Writing

    def __init__(self, lexicon: Path | None = None) -> None:
        self.lexicon = Lexicon() if lexicon is None else read_lexicon(lexicon, self.phones, fold=self._fold)
        self._normaliser = Normaliser(self.writing, self.lexicon)
        self._nuclei = {phone.name for phone in self.phones.speech if phone.is_vowel or "syllabic" in phone.traits}

    @abstractmethod
    def pronounce(self, text: str) -> Iterable[Phones]:
        """A lower-case word's pronunciations when said alone, the usual one first."""

    def stress(self, text: str, syllables: Sequence[Phones]) -> int | None:
        """Which syllable is stressed, if any."""
        return 0

    def is_onset(self, consonants: Phones) -> bool:
        """Whether a syllable inside a word can begin with two or more consonants."""
        return False

    def connect(self, words: list[Word]) -> list[Word]:
        """A phrase's words as they sound next to each other."""
        return words

    def connected_forms(self, phones: Phones) -> Iterable[Phones]:
        """What a pronunciation can become beside other words."""
        return ()

    def sentences(self, text: str) -> list[Sentence]:
        return gather_sentences(self._normaliser.tokens(text), self._phrase)

    def variants(self, word: Word) -> list[Word]:
        alone = self.readings(word.text)
        connected = [self.word(word.text, form) for reading in alone for form in self.connected_forms(reading.phones)]
        distinct: dict[Phones, Word] = {}
        for variant in (word, *alone, *connected):
            distinct.setdefault(variant.phones, variant)
        return list(distinct.values())

    def is_listed(self, word: Word) -> bool:
        """Whether the user's lexicon gave a `word` from `sentences` its pronunciation."""
        return bool(self.lexicon.lookup(word.text))

    def readings(self, written: str) -> list[Word]:
        text = self.writing.lower(written)
        if entries := self.lexicon.lookup(written):
            return [self.listed_word(text, entry) for entry in entries]
        return [self.word(text, phones) for phones in self.pronounce(text) if phones]

    def word(self, text: str, phones: Phones) -> Word:
        parts = self.split_syllables(phones)
        stress = self.stress(text, parts)
        return Word(text, tuple(Syllable(part, index == stress) for index, part in enumerate(parts)))

    def listed_word(self, text: str, entry: Entry) -> Word:
        """The rules place the stress, unless the entry does, or forbids it where they would."""
        syllables, marks, marked = [], iter(entry.stresses), any(entry.stresses)
        for syllable in self.word(text, entry.phones).syllables:
            own = [next(marks) for _ in syllable.phones]
            syllables.append(Syllable(syllable.phones, any(own) if marked else syllable.stressed and False not in own))
        return Word(text, tuple(syllables))

    def split_syllables(self, phones: Phones) -> list[Phones]:
        """One syllable for each nucleus, with the longest onset allowed; a single one if there is no nucleus."""
        nuclei = [index for index, phone in enumerate(phones) if phone in self._nuclei]
        starts = [
            next(at for at in range(max(last + 1, nucleus - 4), nucleus + 1) if self._can_open(phones[at:nucleus]))
            for last, nucleus in pairwise(nuclei)
        ]
        return [phones[start:end] for start, end in pairwise([0, *starts, len(phones)])]

    def _can_open(self, consonants: Phones) -> bool:
        return len(consonants) < 2 or self.is_onset(consonants)

    def _phrase(self, tokens: list[Spoken]) -> tuple[Word, ...]:
        return tuple(self.connect([word for token in tokens for word in self.readings(token.text)[:1]]))

    def _fold(self, word: str) -> str:
        return self.writing.lower(simplify(word))
