"""Word errors in what a listener typed. Case, punctuation, spacing and homophones are not held against them."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import product

from synth.errors import CostlearnError, CostlearnWarning
from synth.text.frontend import FrontEnd, Word
from synth.text.languages import front_end

LONGEST_TRANSCRIPT = 500  # characters
_APOSTROPHES = dict.fromkeys(map(ord, "’‘ʼ`´"), "'")
_UNSPACED = re.compile("([\u3040-\u30ff\u3400-\u9fff])")  # kana and Han characters count one by one
# Words said and typed. Several may be written as one, as `ice cream` and `b b c` are.
_STEPS = ((1, 1), (1, 0), (0, 1), *(step for n in range(2, 6) for step in ((n, 1), (1, n))))

Mistake = tuple[str, str]  # what was said and what was typed, of which one may be empty


@dataclass(frozen=True)
class Marking:
    """The `words` said, and the fewest `mistakes` that turn them into those typed."""

    words: tuple[str, ...]
    mistakes: tuple[Mistake, ...]

    @property
    def errors(self) -> int:
        """No more than the words, so that one rambling answer cannot outweigh the rest."""
        return min(len(self.mistakes), len(self.words))


@dataclass(frozen=True)
class _Token:
    """Two are the same word if they have a spelling or a pronunciation in common."""

    text: str
    spellings: frozenset[str]
    sounds: frozenset[tuple[str, ...]]


@lru_cache(maxsize=16_384)
def mark(text: str, transcript: str, language: str | None, homophones: tuple[tuple[str, ...], ...] = ()) -> Marking:
    """Set a `transcript` against the `text` that was said. Each group of `homophones` counts as one word."""
    said = [
        replace(token, spellings=token.spellings.union(*(map(_bare, g) for g in homophones if token.text in g)))
        for token in _said(text, language)
    ]
    words, written = said_words(text, language), plain_words(transcript[:LONGEST_TRANSCRIPT], language)
    if written == plain_words(text, language):
        return Marking(words, ())
    # As it stands, in which a stray sign is no word; and as it would be read aloud, in which `$2` is two.
    aloud = tuple(word.text for word in _read(_lowered(transcript[:LONGEST_TRANSCRIPT], language), language))
    readings = dict.fromkeys([written, aloud or written])
    return Marking(words, min((_mistakes(said, [_typed(w, language) for w in r]) for r in readings), key=len))


def said_words(text: str, language: str | None) -> tuple[str, ...]:
    """As they are spoken, with numbers spelt out if the language has a front end."""
    return tuple(token.text for token in _said(text, language))


def plain_words(text: str, language: str | None) -> tuple[str, ...]:
    """In lower case, with no punctuation but an apostrophe within a word."""
    kept = (
        c if c == "'" or unicodedata.category(c)[0] in "LMN" else " "
        for c in _lowered(text, language)
        if unicodedata.category(c) != "Cf"
    )
    return tuple(filter(None, (word.strip("'") for word in _UNSPACED.sub(r" \1 ", "".join(kept)).split())))


def knows_sounds(language: str | None) -> bool:
    return _reader(language) is not None


def _lowered(text: str, language: str | None) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_APOSTROPHES))
    if (language or "").partition("-")[0] in ("tr", "az"):
        text = text.replace("I", "ı")
    return unicodedata.normalize("NFC", text.replace("İ", "i").lower())


def _bare(word: str) -> str:
    return word.replace("'", "").casefold()


@lru_cache(maxsize=4096)
def _said(text: str, language: str | None) -> list[_Token]:
    """Each word as it sounds in this sentence and alone, but not its other readings: `for` is not `fur`."""
    if not (words := _read(text, language)):
        return [_Token(word, frozenset([_bare(word)]), frozenset()) for word in plain_words(text, language)]
    return [
        _Token(word.text, frozenset([_bare(word.text)]), frozenset([_sound(word), *_sounds(word.text, language)[:1]]))
        for word in words
    ]


def _typed(word: str, language: str | None) -> _Token:
    return _Token(word, frozenset([_bare(word)]), frozenset(_sounds(word, language)))


@lru_cache(maxsize=65_536)
def _sounds(word: str, language: str | None) -> list[tuple[str, ...]]:
    """Its usual pronunciation first."""
    reader, read = _reader(language), _read(word, language)
    return [_sound(variant) for variant in reader.variants(read[0])] if reader and len(read) == 1 else []


def _sound(word: Word) -> tuple[str, ...]:
    # The English dictionary has one phone for both; the front end tells them apart by guessing the stress.
    return tuple("ah" if phone == "ax" else phone for phone in word.phones)


def _read(text: str, language: str | None) -> list[Word]:
    if (reader := _reader(language)) is None:
        return []
    with warnings.catch_warnings(), suppress(CostlearnError):
        warnings.simplefilter("ignore", CostlearnWarning)  # a transcript may hold anything
        return [word for sentence in reader.sentences(text) for word in sentence.words]
    return []


@cache
def _reader(language: str | None) -> FrontEnd | None:
    try:
        return front_end(language) if language else None
    except CostlearnError:
        return _reader((language or "").rpartition("-")[0])


def _mistakes(said: Sequence[_Token], typed: Sequence[_Token]) -> tuple[Mistake, ...]:
    """Levenshtein's alignment."""
    best: dict[tuple[int, int], tuple[Mistake, ...]] = {}
    for i, j in product(range(len(said) + 1), range(len(typed) + 1)):
        ways = []
        for back_i, back_j in _STEPS:
            if (before := best.get((i - back_i, j - back_j))) is None:
                continue
            ours, theirs = said[i - back_i : i], typed[j - back_j : j]
            if ours and theirs and _same(ours, theirs):
                ways.append(before)
            elif back_i + back_j <= 2:
                ways.append((*before, (ours[0].text if ours else "", theirs[0].text if theirs else "")))
        best[i, j] = min(ways, key=len, default=())
    return best[len(said), len(typed)]


def _same(said: Sequence[_Token], typed: Sequence[_Token]) -> bool:
    if len(said) == len(typed):
        return bool(said[0].spellings & typed[0].spellings or said[0].sounds & typed[0].sounds)
    return "".join(_bare(token.text) for token in said) == "".join(_bare(token.text) for token in typed)
