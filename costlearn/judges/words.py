"""Counting a recogniser's word errors."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from functools import cache, lru_cache

from synth.errors import CostlearnError, CostlearnWarning
from synth.text.frontend import FrontEnd
from synth.text.languages import front_end


@lru_cache(maxsize=4096)
def spoken_words(text: str, language: str) -> tuple[str, ...]:
    """In lower case with no punctuation. A language's front end spells numbers out, as Whisper writes digits."""
    if reader := _reader(language):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CostlearnWarning)  # a transcript may hold anything
            return tuple(word.text for sentence in reader.sentences(text) for word in sentence.words)
    kept = (" " if unicodedata.category(c)[0] in "PS" else c for c in re.sub("['’]", "", text.casefold()))
    return tuple(unicodedata.normalize("NFC", "".join(kept)).split())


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
    try:
        return front_end(language)
    except CostlearnError:
        return _reader(language.rpartition("-")[0]) if "-" in language else None
