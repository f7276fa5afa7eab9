"""Counting a recogniser's word errors."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from functools import cache, lru_cache

from synth.errors import CostlearnWarning
from synth.text.frontend import FrontEnd
from synth.text.number_names import number_names
from synth.text.registry import registered_language


@lru_cache(maxsize=4096)
def spoken_words(text: str, language: str) -> tuple[str, ...]:
    """In lower case with no punctuation. Numbers are spelt out where the language is known, as Whisper writes digits.

    eSpeak NG takes no part, so the words do not depend on whether it is installed.
    """
    if reader := _reader(language):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CostlearnWarning)  # a transcript may hold anything
            return tuple(word.text for sentence in reader.sentences(text) for word in sentence.words)
    kept = (" " if unicodedata.category(c)[0] in "PS" else c for c in re.sub("['’]", "", text.casefold()))
    words, primary = unicodedata.normalize("NFC", "".join(kept)).split(), language.partition("-")[0]
    return tuple(name for word in words for name in number_names(word, primary) or [word])


def count_errors(text: str, transcript: str, language: str) -> tuple[int, int]:
    """The errors and the words of the text. Errors stop at that number, as a recogniser can loop."""
    said = spoken_words(text, language)
    return min(edit_distance(said, spoken_words(transcript, language)), len(said)), len(said)


def edit_distance(first: Sequence[str], second: Sequence[str]) -> int:
    """The fewest substitutions, deletions and insertions that turn one sequence into the other."""
    if first == second:
        return 0
    row = list(range(len(second) + 1))
    for i, a in enumerate(first, start=1):
        above, row = row, [i]
        for j, b in enumerate(second):
            row.append(min(above[j] + (a != b), above[j + 1] + 1, row[j] + 1))
    return row[-1]


@cache
def _reader(language: str) -> FrontEnd | None:
    if (found := registered_language(language)) and found.front_end:
        return found.front_end(None)
    return _reader(language.rpartition("-")[0]) if "-" in language else None
