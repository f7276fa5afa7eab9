"""Turkish text as sentences of pronounced words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from synth.text.frontend import Word
from synth.text.lexicon import Entry
from synth.text.rules.frontend import Phones, RuleFrontEnd
from synth.text.turkish.phones import PHONES
from synth.text.turkish.roots import Split, respell, splits
from synth.text.turkish.spelling import to_phones, without_soft_g
from synth.text.turkish.suffixes import is_question_particle, vowels_after_stress
from synth.text.turkish.writing import TurkishWriting

_CLITICS = ("da", "de", "ki", "ve", "ise", "ile")
_UNSOFTENED = ("p", "ch", "t", "k", "kk")


class TurkishFrontEnd(RuleFrontEnd):
    phones = PHONES
    writing: TurkishWriting = TurkishWriting()

    def pronounce(self, text: str) -> Iterator[Phones]:
        letters = self.writing.native(text)
        phones = to_phones(respell(letters).spelling)
        yield phones
        yield without_soft_g(phones)
        yield to_phones(letters.replace("'", ""))  # the root may be a regular one of the same spelling

    def stress(self, text: str, syllables: Sequence[Phones]) -> int | None:
        if text in _CLITICS or is_question_particle(text):
            return None
        letters = self.writing.native(text)
        of_root = respell(letters).stress
        if of_root is not None:
            return min(of_root, len(syllables) - 1)
        # From the end, since a user's root may have more syllables than its spelling has vowels.
        after = vowels_after_stress("".join(filter(str.isalpha, letters)))
        return max(0, len(syllables) - 1 - after)

    def is_listed(self, word: Word) -> bool:
        return super().is_listed(word) or any(self.lexicon.lookup(split.root) for split in splits(word.text))

    def readings(self, written: str) -> list[Word]:
        text = self.writing.lower(written)
        for split in splits(text) if not self.lexicon.lookup(written) else ():
            if entries := self.lexicon.lookup(split.root):
                return [self.listed_word(text, self._with_endings(entry, split)) for entry in entries]
        return super().readings(written)

    def _with_endings(self, entry: Entry, split: Split) -> Entry:
        # The root's last two letters decide how the endings begin.
        context = self.writing.native(split.root[-2:-1] + (split.softened or split.root[-1]))
        context = "".join(filter(str.isalpha, context))
        endings = self.writing.native("".join(filter(str.isalpha, split.endings)))
        whole = to_phones(context + endings)
        added = whole[max(0, len(whole) - len(to_phones("t" + endings)) + 1) :]
        phones = entry.phones
        if split.softened and phones[-1] in _UNSOFTENED:
            phones = (*phones[:-1], whole[-len(added) - 1])
        # Stress on the root's last vowel is the regular kind, which moves on to the endings.
        vowels = [stress for phone, stress in zip(phones, entry.stresses, strict=True) if PHONES[phone].is_vowel]
        stresses = entry.stresses if any(vowels[:-1]) else (None,) * len(phones)
        return replace(entry, phones=phones + added, stresses=stresses + (None,) * len(added))
