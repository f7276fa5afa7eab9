"""The post-screening of ITU-R BS.1534-3, as it stands: it makes no allowance for bad luck."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from costlearn.listening.kinds import MID_ANCHOR, NATURAL
from costlearn.listening.results.answers import Answer

_THRESHOLD, _MOST_MISSES = 90, 0.15
_MOST_FOOLED = 0.25  # of an item's listeners; with more, its anchor is not degraded enough to tell anything

Verdicts = tuple[str, dict[str, float], dict[str, str]]  # a measure's name, its values, and the reasons to drop


def mushra_checks(answers: Sequence[Answer]) -> Iterator[Verdicts]:
    """Of the hidden reference, and of the mid-range anchor."""
    references = [(a, (a.value or 0) < _THRESHOLD) for a in answers if a.control == NATURAL]
    yield _verdicts("natural_misses", references, f"scored the hidden reference below {_THRESHOLD}")
    anchors = [(a, (a.value or 0) > _THRESHOLD) for a in answers if a.systems[0].lower() == MID_ANCHOR]
    by_item = defaultdict(list)
    for answer, fooled in anchors:
        by_item[answer.item].append(fooled)
    weak = {item for item, fooled in by_item.items() if sum(fooled) > _MOST_FOOLED * len(fooled)}
    counted = [(answer, fooled and answer.item not in weak) for answer, fooled in anchors]
    yield _verdicts("anchor_misses", counted, f"scored the mid anchor above {_THRESHOLD}")


def _verdicts(name: str, outcomes: Sequence[tuple[Answer, bool]], did: str) -> Verdicts:
    misses = defaultdict(list)
    for answer, missed in outcomes:
        misses[answer.listener].append(missed)
    reasons = {
        listener: f"{did} on {sum(missed)} of {len(missed)} trials"
        for listener, missed in misses.items()
        if sum(missed) / len(missed) > _MOST_MISSES
    }
    return name, {listener: sum(missed) for listener, missed in misses.items()}, reasons
