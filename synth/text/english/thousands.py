"""Numbers whose thousands are set off by spaces or apostrophes."""

import re

_GROUPED = re.compile(
    r"(?<![\w.,:/+#])[1-9]\d{0,2}(?P<mark>[ \u00a0\u2007\u2009\u202f'’])\d{3}(?:(?P=mark)\d{3}){0,5}"
    r"(?!\d|[ -]\d{4}(?!\d))"
)
_TELEPHONE_BEFORE = re.compile(
    r"(?:\+\d|(?<!\d\W)\b0\d|\(\d{2,4}\))[\d ()-]*$|\b(?:dial|tel|phone|fax)\W+$", re.IGNORECASE
)
_LABEL_BEFORE = re.compile(
    r"(?:\b(?:room|pages?|chapter|line|flight|route|gate|number|no\.|code|pin|call|extension|version|"
    r"jan|feb|mar|apr|may|june?|july?|aug|sept?|oct|nov|dec|january|february|march|april|august|"
    r"(?:sept|nov|dec)ember|october)(?: is)?[:.]?|\d) $",
    re.IGNORECASE,
)


def with_thousands_commas(text: str) -> str:
    """The `text` with `12 000` as `12,000`. Telephone numbers, codes and rows of numbers stay apart."""
    return _GROUPED.sub(_joined, text)


def _joined(match: re.Match[str]) -> str:
    before = match.string[max(0, match.start() - 30) : match.start()]
    after = match.string[match.end() : match.end() + 2]
    # Nobody types a thin space between two numbers, nor 000 as a number of its own.
    is_certain = match["mark"] != " " or match[0].endswith(" 000")
    among_others = _LABEL_BEFORE.search(before) or re.match(r" \d", after)
    if _TELEPHONE_BEFORE.search(before) or (among_others and not is_certain):
        return match[0]
    return match[0].replace(match["mark"], ",")
