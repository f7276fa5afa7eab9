"""Audacity's exported labels, where they hold sentences or words. Those of phones are read as any labels are."""

import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from statistics import median

from costlearn.corpus.layouts.text_list import Item, TextList, list_lines, span_of
from synth.errors import CostlearnError, some_of
from synth.text.phones import special_phone

LAYOUT = "Audacity"
_TIME, _FRACTION = r"-?\d{1,5}(?:[.,]\d+)?", r"-?\d{1,5}[.,]\d{2,}"
_LABEL = re.compile(rf"({_TIME})\t({_TIME})(?:\t(.*))?|({_FRACTION}) +({_FRACTION})(?: +(.*))?")
# A word of four letters or more, one with punctuation, or several.
_NO_PHONE = re.compile(r"[^\W\d_]{4,}\W*|.*[^\W\d_]{2}[.?!。,]|.*\S [^\s\d+-].*")
_LONGEST_PHONE = 0.15  # seconds, as a median
_LONGEST_GAP = 0.05  # seconds, as a median, between the words of running speech


def read_audacity(path: Path, recording: str) -> TextList | None:
    """None if the file holds something else, or cannot be read. Each label is a part of `recording`."""
    lines = []
    with suppress(OSError, CostlearnError), path.open("rb") as file:  # most transcripts need not be decoded here
        if re.match(rb"[\xef\xbb\xbf\xff\xfe\s-]*\d[\d.,]*\s+\d", file.read(256).replace(b"\0", b"")):
            lines = [row for row in list_lines(path) if not row[1].startswith("\\")]  # a label's frequency range
    matches = [(number, _LABEL.fullmatch(line)) for number, line in lines]
    if 2 * sum(bool(match) for _, match in matches) < len(matches):
        return None
    found, points = TextList(path, LAYOUT), []
    for number, match in matches:
        try:
            if not match:
                raise CostlearnError(
                    "this is not a label", "Write a start, an end and the text, with tabs.", path, number
                )
            start, end, text = (match[n] or match[n + 3] or "" for n in (1, 2, 3))
            if start == end:
                points.append(number)
            elif not special_phone(text):
                found.items.append(Item(recording, text, number, span=span_of(path, number, start, end)))
        except CostlearnError as error:
            found.errors.append(error)
    if points and not found.items and any(match and " " in (match[3] or "") for _, match in matches):
        cause = "its labels mark points, which have no length"
        found.errors.append(CostlearnError(cause, "Select each sentence before you label it.", path, points[0]))
        return found
    if points:
        found.warnings.append(f"{path}: labels of no length are left out, on line {some_of(points)}.")
    return _as_speech(found) if found.items else None


def _as_speech(found: TextList) -> TextList | None:
    """Words that follow each other closely become one text. None for phones."""
    texts, spans = [item.text for item in found.items], [item.span for item in found.items if item.span]
    usual = median(span.end - span.start for span in spans)
    if usual < _LONGEST_PHONE or 4 * sum(bool(_NO_PHONE.fullmatch(text)) for text in texts) < len(texts):
        return None
    gaps = [after.start - before.end for before, after in pairwise(spans)]
    if gaps and median(gaps) < _LONGEST_GAP and usual < 1 and not any(" " in text for text in texts):
        found.items = [found.items[0]._replace(text=" ".join(texts), span=spans[0]._replace(end=spans[-1].end))]
    return found
