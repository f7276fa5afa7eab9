"""A score for `costlearn tune --score datasets/my_score.py:score`. Higher is better."""

from synth import Speech


def score(speech: Speech, text: str) -> float:
    """Fewer joins per second. A real one might run a quality model on `speech.samples`, at `speech.rate`."""
    return -speech.joins / speech.seconds
