"""TIMIT's transcripts, `0 46797 The text.`, and its speakers' folders. Its `.PHN` files are read as labels."""

import re

_TIMED = re.compile(r"([0-9]{1,9})\s+([0-9]{4,9})\s+([^\n]+)")
_SPEAKER = re.compile(r"(?:^|/)([fm][a-z]{3}\d)/s[aix]\d+$", re.IGNORECASE)


def without_samples(text: str, samples: int) -> str:
    """A sentence may begin with two numbers too, so the second must be about the recording's length in `samples`."""
    if not (match := _TIMED.fullmatch(text)) or int(match[1]) >= int(match[2]):
        return text
    # The audio may have been resampled since.
    is_timed = 0.5 * samples < int(match[2]) < 1.1 * samples or (match[1] == "0" and len(match[2]) > 4)
    return match[3] if is_timed else text


def timit_speaker(name: str) -> str | None:
    return match[1] if (match := _SPEAKER.search(name)) else None
