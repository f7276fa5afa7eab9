"""From written text to spoken words and breaks."""

import re
import unicodedata
from collections import deque

from synth.errors import some_of, warn
from synth.text.characters import is_latin, simplify
from synth.text.english.abbreviations import ABBREVIATION_RULES
from synth.text.english.dates import NAMED_MONTH_RULES
from synth.text.english.punctuation import PUNCTUATION_RULES, SYMBOLS
from synth.text.english.quantities import COMPOUND_UNIT_RULE, DIGIT_RULES, DIVISOR_RULE, SIGN_RULES, TIMES_RULE
from synth.text.english.thousands import with_thousands_commas
from synth.text.english.tokens import opens_sentence
from synth.text.english.words import ADDRESS_RULE, ELISION_RULE, WORD_RULES
from synth.text.lexicon import Lexicon
from synth.text.tokens import FULL_STOP, Rule, Spoken, Token

_LETTER_RULES = (*ABBREVIATION_RULES, *WORD_RULES)
_NEAR_NUMBER_RULES = (*NAMED_MONTH_RULES, TIMES_RULE)
_NUMBER_NEAR = re.compile(r"\D{0,12}\d")
_ADDRESS_NEAR = re.compile(r"[^\s.@:]{1,64}+[.@:]\S")
_SLASH_NEAR = re.compile(r"[^\s/]{1,7}+/")
_POSSESSIVE = re.compile(r"'[sS]\b")
_Span = tuple[int, int]


def normalise(text: str, lexicon: Lexicon) -> list[Token]:
    """The user's entries come through as written. One warning names whatever cannot be spoken."""
    text, entries = _speakable(simplify(with_thousands_commas(text)), lexicon)
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        read, position = _read_around_entries(text, position, entries)
        tokens += read
        while entries and entries[0][0] < position:
            entries.popleft()
    return tokens


def _speakable(text: str, lexicon: Lexicon) -> tuple[str, deque[_Span]]:
    """The text with unspeakable characters blanked, and the places of the user's entries."""
    entries = deque(lexicon.spans(text))
    unspeakable = {character for character in set(text) if not _is_speakable(character)}
    if not unspeakable:
        return text, entries
    listed = {index for start, end in entries for index in range(start, end)}
    kept, skipped = list(text), [" "] * len(text)
    for index, character in enumerate(text):
        if character in unspeakable and index not in listed:
            kept[index], skipped[index] = " ", character
    if runs := dict.fromkeys(run for run in "".join(skipped).split(" ") if run):
        warn(f"Skipped text that cannot be read as English: {some_of(repr(run[:30]) for run in runs)}.")
    return "".join(kept), entries


def _is_speakable(character: str) -> bool:
    if character.isascii():
        return character.isprintable() or character.isspace()
    is_mark = unicodedata.category(character) in ("Pd", "Ps", "Pe", "Pi", "Pf") or character in "¡¿•·⋅"
    return is_mark or character.isspace() or character in SYMBOLS or is_latin(character)


def _read_around_entries(text: str, position: int, entries: deque[_Span]) -> tuple[list[Token], int]:
    """A rule may pass over a user's entry only if it says that very word, as a date does its month."""
    limit = len(text)
    while True:
        tokens, end = _read(text, position, limit)
        said = {token.text.lower() for token in tokens if isinstance(token, Spoken) and not token.spelt}
        for start, stop in entries:
            if start >= end:
                return tokens, end
            if stop > end or text[start:stop].lower() not in said:
                break
        else:
            return tokens, end
        if start == position:
            return _entry(text, start, stop)
        limit = start


def _entry(text: str, start: int, stop: int) -> tuple[list[Token], int]:
    if possessive := _POSSESSIVE.match(text, stop):
        stop = possessive.end()
    ends_sentence = text[stop - 1] == "." and opens_sentence(text, stop)
    return [Spoken(text[start:stop]), *([FULL_STOP] if ends_sentence else [])], stop


def _read(text: str, position: int, limit: int) -> tuple[list[Token], int]:
    for rule in _rules_at(text, position):
        if (match := rule.regex.match(text, position, limit)) and (tokens := rule.read(match)) is not None:
            return tokens, match.end()
    return [], position + 1


def _rules_at(text: str, position: int) -> tuple[Rule, ...]:
    """Only the rules that could apply, so that plain text never waits for the rest to compile."""
    character = text[position]
    if character.isspace():
        return PUNCTUATION_RULES[:1]
    address = (ADDRESS_RULE,) if _ADDRESS_NEAR.match(text, position) else ()
    near_number = _NUMBER_NEAR.match(text, position)
    if character.isdecimal():
        return address + DIGIT_RULES
    if is_latin(character):
        unit = (COMPOUND_UNIT_RULE,) if _SLASH_NEAR.match(text, position) else ()
        return address + unit + (_NEAR_NUMBER_RULES if near_number else ()) + _LETTER_RULES
    if character == "/":
        return (DIVISOR_RULE, *PUNCTUATION_RULES)
    return (*(SIGN_RULES if near_number else ()), ELISION_RULE, *PUNCTUATION_RULES)
