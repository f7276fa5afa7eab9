"""Choosing each homograph's reading from its sentence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from synth.text.english.homograph_table import READINGS
from synth.text.english.morphology import Pronunciation
from synth.text.english.parts_of_speech import Place, verb_odds
from synth.text.english.senses import SENSES
from synth.text.english.word_classes import WordClass
from synth.text.tokens import PAUSE, Break, Spoken, Token


@dataclass(frozen=True, kw_only=True)
class Resolved(Spoken):
    """A homograph, with the reading that its sentence calls for."""

    reading: Pronunciation


def with_readings(tokens: Sequence[Token]) -> Iterator[Token]:
    """The same `tokens`, with each homograph `Resolved`."""
    for _, run in groupby(tokens, key=lambda token: isinstance(token, Break) and token != PAUSE):
        sentence = list(run)
        words = [_as_context(token) for token in sentence]
        for index, token in enumerate(sentence):
            if isinstance(token, Spoken) and (homograph := READINGS.get(words[index])):
                is_marked = _is_marked(Place(words, index), token.text)
                yield Resolved(token.text, reading=homograph.marked if is_marked else homograph.plain)
            else:
                yield token


def _as_context(token: Token) -> str:
    """A spelt `A` or `I` stays in capitals, so that it is not taken for the article or the pronoun."""
    if isinstance(token, Break):
        return ""
    return token.text[0].upper() + token.text[1:] if token.spelt else token.text.lower()


def _is_marked(place: Place, written: str) -> bool:
    word = place.word()
    if word == "polish":
        return written.istitle() and (place.index > 0 or verb_odds(place, inflected=False) < 2)
    if word in SENSES:
        return SENSES[word](place)
    homograph = READINGS[word]
    # A capital within a sentence marks a name, as in `Abbey Records`.
    in_name = written.istitle() and place.kind(-1) not in (WordClass.EDGE, WordClass.TO)
    return homograph.odds + verb_odds(place, inflected=homograph.inflected) - 2 * in_name > 0
