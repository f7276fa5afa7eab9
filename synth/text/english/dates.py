"""Rules for dates, years and times of day."""

import re

from synth.text.english import numbers
from synth.text.english.tokens import spell, stop_if_sentence_ends
from synth.text.tokens import Rule, Token, say, text_after, text_before

_MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October",
    "November", "December",
)  # fmt: skip
_FULL_NAMES = "|".join(_MONTHS)
_SHORT_NAMES = "Sept|" + "|".join(month[:3] for month in _MONTHS if month != "May")
_MONTH = rf"(?P<month>(?:{_FULL_NAMES}|{_FULL_NAMES.upper()})\b|(?:{_SHORT_NAMES})\b\.?)"
_DAY = r"(?P<day>3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th)?"
_END = r"(?![\w%]|[.,:/]\d)"
_YEAR = r"(?:1\d|20)\d\d"
_THEN_YEAR = rf"(?:,?\s(?P<year>{_YEAR}){_END})?"
_HALF_DAY = r"\s?(?P<half>[aApP])(?:\.\s?[mM]\b\.?|[mM]\b)"
_YEAR_CUE = re.compile(r"\b(?:in|since|until|year|circa|ca?\.|during|before|after|born|died|A\.?D\.?)\s$", re.I)
_ERA = r"(?:BCE?|CE|AD|B\.C\.(?:E\.)?|C\.E\.|A\.D\.)(?!\w)"
_SPAN = r"\s(?:to|and|until|or)\s"
# The ends of a span of years: `ruled from 1279 to 1290`, `between 1450 and 1520`.
_SPAN_BEFORE = re.compile(
    rf"\b(?:ruled|reigned|lived|lasted|served|built|dates?|king|queen)\s(?:from|between)\s(?:\d{{3,4}}{_SPAN})?$"
    rf"|\b(?:in|AD)\s\d{{3,4}}{_SPAN}$"
)
_SPAN_AFTER = re.compile(rf"{_SPAN}(?:1[5-9]\d\d(?<!00){_END})")
_NUMBER_CUE = re.compile(r"(?:\b(?:extension|ext\.?|room|number|no\.|dial|press|code|pin|port)\s|#)$", re.I)


def _month_name(written: str) -> str:
    if written.isdecimal():
        return _MONTHS[int(written) - 1]
    return next(month for month in _MONTHS if month[:3] == written[:3].title())


def _date(month: str, day: str, year: str | None) -> list[Token]:
    return say(f"{_month_name(month)} {numbers.ordinal(day)} {numbers.year(year) if year else ''}")


def _month_first(match: re.Match[str]) -> list[Token]:
    words = _date(match["month"], match["day"], match["year"])
    return words + say(f"to {numbers.ordinal(match['until'])}") if match.groupdict().get("until") else words


def _numeric_date(match: re.Match[str]) -> list[Token] | None:
    return month_and_day(match["month"], match["day"], match["year"])


def month_and_day(month: str, day: str, year: str | None = None) -> list[Token] | None:
    """A date in digits, or None if there is no such. The `month` comes before the `day`, unless it cannot."""
    if int(month) > 12:
        month, day = day, month
    return _date(month, day, year) if 1 <= int(month) <= 12 and 1 <= int(day) <= 31 else None


def _day_first(match: re.Match[str]) -> list[Token]:
    article = "" if text_before(match).lower().endswith("the ") else "the"
    year = numbers.year(match["year"]) if match["year"] else ""
    words = f"{article} {numbers.ordinal(match['day'])} of {_month_name(match['month'])} {year}"
    return say(words) + stop_if_sentence_ends(match)


def _month_and_year(match: re.Match[str]) -> list[Token]:
    return say(f"{_month_name(match['month'])} {numbers.year(match['year'])}")


def _time(match: re.Match[str]) -> list[Token]:
    parts = match.groupdict()
    hour, minute, second, half = int(parts["hour"]), parts["minute"], parts.get("second"), parts["half"]
    words = numbers.cardinal(str(hour))
    if minute and minute != "00":
        words += " " + numbers.two_digits(minute)
    elif not half:
        words += " o'clock" if 1 <= hour <= 12 else " hundred"
    if second and int(second):
        words += f" and {numbers.cardinal(str(int(second)))} second{'s' * (int(second) > 1)}"
    return say(words) + (spell(half + "m") + stop_if_sentence_ends(match) if half else [])


def _decade(match: re.Match[str]) -> list[Token]:
    words = numbers.year(match[1])
    return say(numbers.plural(words.removeprefix("one ")))


def _year(match: re.Match[str]) -> list[Token] | None:
    """Other numbers of four digits are more often counts, unless the word before says otherwise."""
    before = text_before(match)
    is_cued = _YEAR_CUE.search(before) or _SPAN_BEFORE.search(before) or _SPAN_AFTER.match(text_after(match))
    if _NUMBER_CUE.search(before) or not (int(match[0]) >= 1500 or is_cued):
        return None
    return say(numbers.year(match[0]))


def _years(match: re.Match[str]) -> list[Token] | None:
    if match[1].endswith("00") and match[2].endswith("00"):
        return None
    return say(f"{numbers.year(match[1])} to {numbers.year(match[2])}")


def _years_of_era(match: re.Match[str]) -> list[Token]:
    """The era itself is left to the rules for letters."""
    years = (numbers.year(year) if len(year) == 4 else numbers.cardinal(year) for year in (match[1], match[3]) if year)
    return say(f" {(match[2] or '').strip('-–') or 'to'} ".join(years))


NAMED_MONTH_RULES = (
    Rule(rf"{_MONTH}\s{_DAY}(?:[-–](?P<until>3[01]|[12]?\d)(?![\w-]))?{_END}{_THEN_YEAR}", _month_first),
    Rule(rf"{_MONTH},?\s(?P<year>{_YEAR}){_END}", _month_and_year),
)
DATE_RULES = (
    Rule(rf"([1-9]\d{{0,3}})(?:([-–]|{_SPAN})([1-9]\d{{0,3}}))?(?=\s?{_ERA})", _years_of_era),
    Rule(r"(?P<year>[12]\d{3})([-/])(?P<month>\d\d)\2(?P<day>\d\d)(?:T(?=\d\d:)|(?!\w|-\d))", _numeric_date),
    Rule(rf"(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>[12]\d{{3}}|\d\d){_END}", _numeric_date),
    Rule(rf"(?P<month>\d\d?)([-.])(?P<day>\d\d?)\2(?P<year>{_YEAR}){_END}", _numeric_date),
    Rule(rf"{_DAY}\s(?:of\s)?{_MONTH}(?!\s\d\d?\b){_THEN_YEAR}", _day_first),
    Rule(rf"(?P<hour>2[0-4]|[01]?\d):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?(?!\d)(?:{_HALF_DAY})?", _time),
    Rule(rf"(?P<hour>1[0-2]|0?[1-9])(?:\.(?P<minute>[0-5]\d))?{_HALF_DAY}", _time),
    Rule(r"((?:1\d|20)\d0|[1-9]0)'?s\b", _decade),
    Rule(r"(?<=\()(1[0-4]\d\d)[-–](1\d{3})(?=\))", _years),  # a life, after a name
    Rule(rf"(1[5-9]\d\d|20\d\d)[-–]({_YEAR}|\d\d){_END}(?!-\d)", _years),
)
YEAR_RULE = Rule(rf"{_YEAR}{_END}", _year)
