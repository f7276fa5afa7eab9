"""Rules for digits that are no quantity: numbers to dial, and pairs with a slash that are no fraction."""

import re

from synth.text.english import numbers
from synth.text.english.dates import month_and_day
from synth.text.tokens import Rule, Token, say, text_after, text_before

_SERVICES = {"000", "101", "111", "112", "119", "211", "311", "411", "511", "611", "711", "811", "911", "988", "999"}
_DIALLING = re.compile(r"\b(?:dial(?:s|l?ed|l?ing)?|area code) $", re.IGNORECASE)
_CALLING = re.compile(r"\b(?:call(?:s|ed|ing)?|ring|rang|phoned?|text|contact) $", re.IGNORECASE)
_EMERGENCY = re.compile(r" (?:call|operator|dispatch|emergenc|service|system|cent(?:er|re))")
_COUNTED = re.compile(r" (?:people|men|women|(?!as|is|was|has|unless|its|this)[a-z]+s)\b")
_NAMED_PAIRS = {"9/11": "nine eleven", "7/7": "seven seven", "24/7": "twenty four seven"}
_DATED = re.compile(r"\b(?:on|due|dated|until|since|(?:mon|tues|wednes|thurs|fri|satur|sun)day,?) $", re.IGNORECASE)
_SCORED = re.compile(r"\b(?:rate[sd]?|rating|scor(?:e[sd]?|ing)|gave|give)\b(?: (?:it|of|is|an?))*:? $", re.IGNORECASE)


def _dialled(match: re.Match[str]) -> list[Token] | None:
    digits, before, after = match[0], text_before(match), text_after(match)
    is_called = digits in _SERVICES and (_CALLING.search(before) or digits == "911") and not _COUNTED.match(after)
    is_emergency = digits in ("911", "999") and _EMERGENCY.match(after)
    is_dialled = _DIALLING.search(before) and not digits.endswith("00") and not _COUNTED.match(after)
    if is_called or is_emergency or is_dialled:
        return say(numbers.digits(digits))
    return None


def _pair(match: re.Match[str]) -> list[Token] | None:
    first, second, before = match[1], match[2], text_before(match)
    if _SCORED.search(before) and float(first) <= int(second) and not text_after(match).startswith(" of "):
        return say(f"{numbers.cardinal(first)} out of {numbers.cardinal(second)}")
    if "." in first or (text_after(match).startswith(" of ") and int(first) < int(second)):
        return None
    if match[0] in _NAMED_PAIRS:
        return say(_NAMED_PAIRS[match[0]])
    is_usual_fraction = int(first) < int(second) and second in ("2", "3", "4", "8")
    if _DATED.search(before) and not is_usual_fraction and (date := month_and_day(first, second)):
        return date
    is_split = int(first) + int(second) == 100 and int(first) % 5 == 0
    return say(f"{numbers.cardinal(first)} {numbers.cardinal(second)}") if is_split or match[0] == "20/20" else None


PAIR_RULE = Rule(r"(\d{1,3}(?:\.\d)?)/(\d{1,3})(?![\w/]|\.\d)", _pair)
DIALLED_RULE = Rule(r"\d{3,6}(?![\w%]|[-.,:/]\d)", _dialled)
