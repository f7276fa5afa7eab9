"""Rules for numbers, money, measures and telephone numbers."""

import re

from synth.text.english import numbers
from synth.text.english.codes import DIALLED_RULE, PAIR_RULE
from synth.text.english.dates import DATE_RULES, YEAR_RULE
from synth.text.english.units import DIVISORS, SIMPLE_UNIT, UNIT, unit_name
from synth.text.tokens import PAUSE, Rule, Token, say, text_after, text_before

_NUMBER = r"(?:(?:[1-9]\d{0,2}(?:,\d{3}){1,20}(?!\d)|\d{1,40}+)(?:\.\d{1,40}+)?|\.\d{1,40}+)"
_CURRENCIES = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "€": ("euro", "euros", "cent", "cents"),
    "₹": ("rupee", "rupees", "paisa", "paise"),
    "¥": ("yen", "yen", "sen", "sen"),
}
_CURRENCY = f"(?P<currency>[{''.join(_CURRENCIES)}])"
_SCALES = {"k": "thousand", "m": "million", "mn": "million", "b": "billion", "bn": "billion", "tn": "trillion"}
_SCALE = r"(?ai:[\s-]?(?P<scale>thousand|[mb]illion|trillion)\b|(?P<short>k|[mb]n?|tn)\b)?"
_UNIT_END = r"(?![\w']|\.\w)(?:\.(?=\s[a-z]))?"


def _money(match: re.Match[str]) -> list[Token]:
    one, many, small_one, small_many = _CURRENCIES[match["currency"]]
    amount, until = match["amount"], match.groupdict().get("until")
    scale = match["scale"] or _SCALES.get((match["short"] or "").lower(), "")
    whole, _, decimals = amount.partition(".")
    if scale or until or len(decimals) > 2:
        return say(f"{_range(amount, until)} {scale} {many}")
    whole, cents = whole.lstrip("0"), int(decimals.ljust(2, "0"))
    parts = [f"{numbers.cardinal(whole or '0')} {one if whole == '1' else many}"] if whole or not cents else []
    if cents:
        parts.append(f"{numbers.cardinal(str(cents))} {small_one if cents == 1 else small_many}")
    return say(" and ".join(parts))


def _range(first: str, last: str | None) -> str:
    return numbers.cardinal(first) + (f" to {numbers.cardinal(last)}" if last else "")


def _measure(match: re.Match[str]) -> list[Token] | None:
    singular = (match["amount"] == "1" and not match["until"]) or match["gap"] == "-"
    name = unit_name(match["unit"], singular=singular)
    return say(f"{_range(match['amount'], match['until'])} {name}") if name else None


def _rate(match: re.Match[str]) -> list[Token] | None:
    """A compound with no number of its own, as in `speed in km/h`, or the rest of one, as in `$5/month`."""
    name = unit_name(match[0], singular=False)
    is_initials = all(len(part) == 1 for part in match[0].split("/")) and match[0] != "m/s"  # A/V, s/h
    return say(name) if name and not is_initials else None


def _fraction(match: re.Match[str]) -> list[Token] | None:
    whole, top, bottom, unit = *match.group("whole", "top", "bottom"), match.groupdict().get("unit")
    name = unit_name(unit, singular=not whole) if unit else ""
    if name is None:
        return None
    if not int(top) < int(bottom) or (int(bottom) > 20 and int(bottom) not in (32, 64, 100)):
        return None
    words = numbers.fraction(top, bottom)
    if whole:
        article = "an " if bottom in ("8", "11", "18") else "a "
        words = f"{numbers.cardinal(whole)} and {re.sub('^one ', article, words)}"
    return say(f"{words} {name}")


def _digit_groups(match: re.Match[str]) -> list[Token]:
    tokens = say("plus") if match[0].startswith("+") else []
    for group in re.findall(r"\d+", match[0]):
        tokens += [*say("eight hundred" if group == "800" else numbers.digits(group)), PAUSE]
    return tokens[:-1]


def _local_number(match: re.Match[str]) -> list[Token] | None:
    """Round numbers, as in 500-1000, are a range."""
    return None if match[1].endswith("0") and match[2].endswith("00") else _digit_groups(match)


def _dotted(match: re.Match[str]) -> list[Token]:
    return say(" dot ".join(map(numbers.cardinal, match[0].split("."))))


def _number(match: re.Match[str]) -> list[Token]:
    """A long run with no separators is a code, unless it is round."""
    text = match[0]
    is_code = text.isdecimal() and len(text) >= 7 and not text.endswith("000")
    return say(numbers.digits(text) if is_code else numbers.cardinal(text))


def _minus(match: re.Match[str]) -> list[Token] | None:
    before = text_before(match)[-1:]
    return say("minus") if match[0] == "−" or before.isspace() or before in '([="' else None


def _between_numbers(match: re.Match[str]) -> list[Token] | None:
    follows_number = re.search(r"(?ai:\d(?:%|\s?[ap]\.?m\.?)?)\s?$", text_before(match))
    if not follows_number:
        return None
    is_sum = match[0].startswith("-") and re.match(r"[\d. ]+=", text_after(match))
    return say("minus" if is_sum else "times" if match[0][0] in "x*" else "to")


_UNTIL = rf"(?:\s?[-–]\s?(?P<until>{_NUMBER}))?"
_FRACTION = r"(?:(?P<whole>\d{1,3})(?: {1,2}|-))?(?P<top>[1-9]\d?)/(?P<bottom>[1-9]\d{0,2})(?:(?:rd|th)s?)?(?![\d/])"
_MEASURE = rf"(?P<amount>{_NUMBER}){_UNTIL}(?P<gap>[\s-]?)(?P<unit>{UNIT}){_UNIT_END}"
_PHONE_RULES = (
    Rule(r"(?:\+?1[-. ]?)?(?:\(\d{3}\) ?|\d{3}[-. ])\d{3}[-. ]\d{4}(?!\d)", _digit_groups),
    Rule(r"\+\d{1,3}(?:[- ]\(?\d{1,8}\)?){2,6}(?!\d)|0\d{2,4}(?: \d{3,6}){1,3}(?!\d)", _digit_groups),
    Rule(r"\d{1,8}(?:-\d{1,8}){2,8}(?!\d)", _digit_groups),
    Rule(r"(\d{3}|\d{5})-(\d{4})(?!\d)", _local_number),
)
_PLAIN_NUMBER = Rule(rf"{_NUMBER}\d*", _number)

DIGIT_RULES = (
    *DATE_RULES,
    *_PHONE_RULES,
    Rule(r"\d{1,4}(?:\.\d{1,4}){2,8}(?!\d)", _dotted),
    Rule(r"(\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?ai:st|nd|rd|th)\b", lambda match: say(numbers.ordinal(match[1]))),
    Rule(r"(\d{1,3})'s\b", lambda match: say(numbers.plural(numbers.cardinal(match[1])))),
    Rule(rf"{_FRACTION}\s?(?P<unit>{UNIT}){_UNIT_END}", _fraction),
    PAIR_RULE,
    Rule(_FRACTION, _fraction),
    Rule(rf"(?P<amount>{_NUMBER}){_SCALE}\s?{_CURRENCY}(?!\s?\.?\d)", _money),
    Rule(_MEASURE, _measure),
    Rule(rf"(?P<amount>{_NUMBER}){_UNTIL}(?P<gap>[\s-]?)(?P<unit>{SIMPLE_UNIT}){_UNIT_END}", _measure),  # 5 kg/box
    Rule(
        r"([1-8])' ?(1[01]|\d)\"", lambda match: say(f"{numbers.cardinal(match[1])} foot {numbers.cardinal(match[2])}")
    ),
    Rule(rf"({_NUMBER})[-–]({_NUMBER})(?![:/]\d|\w|\s?[aApP]\.?[mM]\b|\s?=)", lambda m: say(_range(m[1], m[2]))),
    DIALLED_RULE,
    YEAR_RULE,
    _PLAIN_NUMBER,
)
TIMES_RULE = Rule(r"x(?=\s?\d)", _between_numbers)
COMPOUND_UNIT_RULE = Rule(rf"(?<![\w/]){SIMPLE_UNIT}{DIVISORS}{_UNIT_END}", _rate)
DIVISOR_RULE = Rule(rf"(?:(?<=\d)|(?<=\d[kKM$£€])){DIVISORS}{_UNIT_END}", _rate)
SIGN_RULES = (
    Rule(rf"{_CURRENCY}\s?(?P<amount>{_NUMBER})(?:[-–][$£€₹¥]?(?P<until>{_NUMBER}))?{_SCALE}", _money),
    Rule(r"[-–*]\s(?=[$£€]?\d)|(?<=\S)[-–*:](?=[$£€]?\d)", _between_numbers),
    Rule(r"[-–−](?=[$£€]?\.?\d)", _minus),
    Rule(rf"(?<![\w.])(?=\.\d){_MEASURE}", _measure),
    Rule(r"(?<![\w.])\.\d+", _number),
    *_PHONE_RULES[:2],
)
