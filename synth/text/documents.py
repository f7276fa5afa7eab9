"""Telling SSML from plain text, and where a document begins and ends among a file's lines."""

import re
from collections.abc import Iterable

from synth.errors import warn

_BLANK, _PREFIX = r"[\s\ufeff]*+", r"(?:[\w.-]++:)?"
_REMARK = r"(?><!--.*?-->|<\?(?!xml\s).*?\?>)"  # a comment, or a processing instruction
_START = re.compile(rf"(?:{_BLANK}{_REMARK})*+{_BLANK}<(?:\?xml\s|!DOCTYPE\s|{_PREFIX}speak(?![^\s>/]))", re.DOTALL)
_END = re.compile(
    rf"{_REMARK}|<!\[CDATA\[.*?]]>|(?P<end></{_PREFIX}speak\s*>|<{_PREFIX}speak(?:\s[^<>]*)?/>)", re.DOTALL
)
_TRAILER = re.compile(rf"(?:{_BLANK}{_REMARK})*+", re.DOTALL)
_TAG = re.compile(rf"</?({_PREFIX}(?:break|prosody|emphasis|speak|say-as|phoneme))[\s>/]", re.IGNORECASE)


def is_document(text: str) -> bool:
    """Whether `text` opens with `<speak>`, with any namespace prefix, or with what XML allows before its root."""
    return bool(_START.match(text))


def with_whole_documents(lines: Iterable[tuple[int, str]]) -> list[tuple[int, str]]:
    """Numbered lines, with each document of several joined under its first number. Blank lines are put back."""
    places, parts, length, last = [], [], 0, 0
    for number, line in lines:
        parts.append("\n" * (number - last) + line)
        length, last = length + len(parts[-1]), number
        places.append((number, length - len(line), length))
    whole, document_end = "".join(parts), 0
    spans: list[tuple[int, int, int]] = []
    for number, start, end in places:
        if start < document_end:
            spans[-1] = (*spans[-1][:2], end)
        else:
            spans.append((number, start, end))
            document_end = _end_of_document(whole, start) if _START.match(whole, start) else 0
    return [(number, whole[start:end]) for number, start, end in spans]


def warn_of_tags(text: str) -> None:
    if tag := _TAG.search(text):
        warn(f"<{tag[1]}> is read as plain text. For SSML, put the whole text between <speak> and </speak>.")


def _end_of_document(whole: str, start: int) -> int:
    """Comments after the root are the document's too, unless they lead into another."""
    end = next((match.end() for match in _END.finditer(whole, start) if match["end"]), len(whole))
    trailer = None if _START.match(whole, end) else _TRAILER.match(whole, end)
    return trailer.end() if trailer else end
