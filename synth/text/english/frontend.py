"""English text as sentences of pronounced words."""

import re
from pathlib import Path

from synth.text.english.context import in_context, with_contextual_forms
from synth.text.english.dictionary import bundled_dictionary
from synth.text.english.homograph_table import READINGS
from synth.text.english.homographs import Resolved, with_readings
from synth.text.english.morphology import Pronunciation, add_suffix
from synth.text.english.normalise import normalise
from synth.text.english.phones import PHONES
from synth.text.english.pronounce import Pronouncer
from synth.text.english.questions import with_question_tune
from synth.text.english.spelling import VOWELS
from synth.text.english.syllables import syllabify
from synth.text.english.words import ALSO_WORDS
from synth.text.frontend import Sentence, Word
from synth.text.lexicon import Lexicon, read_lexicon
from synth.text.markdown import plain_text
from synth.text.tokens import Spoken, gather_sentences

_HOLDS_MARKS = re.compile(r"[^\W_][*_`~\[\]<>\\]|[*_`~\[\]<>\\][^\W_]")  # A*, __init__


class EnglishFrontEnd:
    """American English. Entries in the user's `lexicon` win over the dictionary and over normalising."""

    homographs = frozenset(READINGS)  # words whose sound depends on their meaning, and so is no habit of a speaker's

    def __init__(self, lexicon: Path | None = None) -> None:
        self._lexicon = Lexicon() if lexicon is None else read_lexicon(lexicon, PHONES, exact_case=ALSO_WORDS)
        self._pronouncer = Pronouncer(bundled_dictionary(), self._lexicon)

    def sentences(self, text: str) -> list[Sentence]:
        entries = {text[start:end] for start, end in self._lexicon.spans(text)}
        return self.literal_sentences(plain_text(text, [entry for entry in entries if _HOLDS_MARKS.search(entry)]))

    def literal_sentences(self, text: str) -> list[Sentence]:
        """As `sentences`, for a `text` that holds no Markdown or entities, such as the content of SSML."""
        tokens = with_readings(normalise(text, self._lexicon))
        return list(map(with_question_tune, gather_sentences(tokens, self._phrase)))

    def variants(self, word: Word) -> list[Word]:
        written = word.text
        capitals = written.upper()
        if self._lexicon.lookup(capitals) and word == _word(written, self._pronouncer.pronounce(capitals)):
            written = capitals
        forms = self._pronouncer.listed(written)
        if not self._lexicon.lookup(written):
            forms = with_contextual_forms(written, forms)
        # An aligner cannot hear stress, so forms that differ only in that count once.
        distinct: dict[tuple[str, ...], Word] = {}
        for variant in (word, *(_word(word.text, form) for form in forms)):
            distinct.setdefault(tuple("ah" if phone == "ax" else phone for phone in variant.phones), variant)
        return list(distinct.values())

    def is_listed(self, word: Word) -> bool:
        """Whether the user's lexicon gave a `word` from `sentences` its pronunciation."""
        stem = word.text.removesuffix("'s")
        if self._lexicon.lookup(word.text) or self._lexicon.lookup(stem):
            return True
        # An entry for `IT` is not one for `it`, and the word has lost its case, so the sounds decide.
        capitals = stem.upper() + word.text[len(stem) :]
        return bool(self._lexicon.lookup(stem.upper())) and word == _word(
            word.text, self._pronouncer.pronounce(capitals)
        )

    def _phrase(self, tokens: list[Spoken]) -> tuple[Word, ...]:
        words: list[Word] = []
        # Backwards, since a weak form depends on the sound that follows it.
        for token in reversed(tokens):
            words.append(_word(token.text.lower(), self._pronounce(token, words[-1] if words else None)))
        return tuple(reversed(words))

    def _pronounce(self, token: Spoken, after: Word | None) -> Pronunciation:
        if token.spelt:
            name = self._pronouncer.spell(token.text[0])
            return add_suffix(name, "'s") if token.text.endswith("'s") else name
        if not self._lexicon.lookup(token.text):
            if isinstance(token, Resolved):
                return token.reading
            before_vowel = after is not None and after.phones[0] in VOWELS
            if form := in_context(token.text.lower(), final=after is None, before_vowel=before_vowel):
                return form
        return self._pronouncer.pronounce(token.text)


def _word(text: str, form: Pronunciation) -> Word:
    return Word(text, syllabify(form.phones, form.stresses))
