"""A whole number's words, in the many languages that unicode-rbnf knows."""

import re
from functools import cache, lru_cache

from synth.text.rules.writing import MOST_DIGITS, spell_out

_WHOLE_NUMBER = re.compile(rf"0|[1-9][0-9]{{0,{MOST_DIGITS - 1}}}")


@lru_cache(maxsize=4096)
def number_names(digits: str, language: str) -> tuple[str, ...]:
    """The words for `digits` in the `language` with this ISO 639 code. Empty for anything but a known number."""
    if not _WHOLE_NUMBER.fullmatch(digits) or language not in _languages():
        return ()
    return _spelt(int(digits), language)


def minus_word(language: str) -> str:
    """What is said before a negative number in the `language`. Empty if that is not known."""
    positive, negative = (" ".join(_spelt(n, language)) for n in (2, -2)) if language in _languages() else ("", "")
    return negative.removesuffix(positive).strip() if negative.endswith(positive) else ""


def _spelt(number: int, language: str) -> tuple[str, ...]:
    from unicode_rbnf.engine import RbnfError

    try:
        spelt = spell_out(language, number, "numbering")
    except (RbnfError, ValueError):  # some languages lack these rules, or have them only for small numbers
        return ()
    return tuple(re.sub("[\xad\u200b]", "", spelt).replace("-", " ").replace(",", " ").lower().split())


@cache
def _languages() -> set[str]:
    from unicode_rbnf import RbnfEngine  # slow to import, and most sentences have no digits

    return set(RbnfEngine.get_supported_languages())
