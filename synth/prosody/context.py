"""What prosody is predicted from: a row of numbers for each phone, from the columns that units and targets share."""

from collections.abc import Mapping

import numpy as np

from synth.text.halfphones import CONTEXT, LEFT, RIGHT
from synth.text.halfphones import begins_of as begins_of
from synth.text.halfphones import counts_around as counts_around
from synth.text.phones import PAUSE, PhoneSet

_NEIGHBOURS = [LEFT - 1, LEFT, RIGHT, RIGHT + 1]
_CATEGORIES = ("stress", "syllable_place", "word_place", "phrase_place", "phrase_type")


def phone_of_rows(columns: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each phone, and the number of each row's phone."""
    begins = (columns["half"] == 0) | np.append(True, columns["half"][:-1] == 1)
    return np.flatnonzero(begins), np.cumsum(begins) - 1


def context_rows(columns: Mapping[str, np.ndarray], phones: PhoneSet, traits: np.ndarray) -> np.ndarray:
    """`traits` describes each phone of the set. Stored trees name columns by number, so new ones go at the end."""
    first = phone_of_rows(columns)[0]
    phone, word, stress = columns["phone"][first], columns["word"][first], columns["stress"][first]
    pause, vowel = phone == phones.number(PAUSE), phones.vowels[phone]
    utterance = begins_of(columns["recording"][first] if "recording" in columns else np.zeros(len(first)))
    phrase = utterance | begins_of(pause)
    in_word = phrase | begins_of(word)
    ones, accent = np.ones(len(first), int), vowel & (stress == 1)
    counts = [
        *(counts_around(what, phrase) for what in (ones, vowel, accent, in_word)),
        *(counts_around(what, in_word) for what in (ones, vowel, accent)),
        *(counts_around(what, utterance) for what in (vowel, phrase & ~pause)),
    ]
    word_size, numbers = np.add(*counts[4]) + 1, np.arange(len(first))
    word_start, word_end = numbers - counts[4][0], numbers + counts[4][1]
    vowels = np.flatnonzero(vowel) if vowel.any() else numbers
    return np.column_stack(
        [
            traits[phone],
            traits[columns["context"][first][:, _NEIGHBOURS]].reshape(len(first), -1),
            *(columns[name][first] for name in _CATEGORIES),
            *(side for sides in counts for side in sides),
            *(before / np.maximum(before + after, 1) for before, after in (counts[0], counts[4], counts[7])),
            *(word_size.take(places, mode="clip") for places in (numbers, word_start - 1, word_end + 1)),
            columns["phrase_type"][first][numbers + counts[0][1]],
            stress[vowels.take(np.searchsorted(vowels, numbers) - 1, mode="clip")],
            stress[vowels.take(np.searchsorted(vowels, numbers, "right"), mode="clip")],
            columns["context"][first][:, [0, 2 * CONTEXT - 1]] == phones.number(PAUSE),
        ]
    ).astype(np.float32)
