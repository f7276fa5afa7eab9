"""A simulated listener's transcript. They know no language, so they are given the words, and lose some of them."""

from collections.abc import Sequence

import numpy as np

from costlearn.listening.simulation.listener import CONSTANT, SimulatedListener

NO_WORD = "?"  # as the page asks of a listener who caught none
# Hazards of losing a word. They are set by judgement, not fitted to people.
_ANY_WORD, _PER_ANNOYANCE = 0.08, 0.6
_LEFT_OUT = 0.3  # of the lost words; another is typed for the rest


def transcript(listener: SimulatedListener, cues: np.ndarray, words: Sequence[str], vocabulary: Sequence[str]) -> str:
    """A word is the likelier lost, the more steps are heard in its share of the time. `vocabulary` has wrong ones."""
    rng = listener.rng
    if listener.careless == CONSTANT:
        return NO_WORD
    if listener.lapses():
        return " ".join(rng.choice(vocabulary, len(words)))
    annoyance = np.log(np.maximum(listener.events(cues), 1))
    hazards = [
        _ANY_WORD * listener.noise + _PER_ANNOYANCE * part.sum() for part in np.array_split(annoyance, len(words))
    ]
    typed = []
    for word, hazard in zip(words, hazards, strict=True):
        if rng.random() < np.exp(-hazard):
            typed.append(word)
        elif rng.random() > _LEFT_OUT:
            typed.append(str(rng.choice(vocabulary)))
    return " ".join(typed) or NO_WORD
