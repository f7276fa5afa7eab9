"""Rules for punctuation and symbols."""

import re

from synth.text.frontend import PhraseType
from synth.text.tokens import FULL_STOP, PAUSE, Break, Rule, Token, say, text_after, text_before

SYMBOLS = {
    "&": "and", "@": "at", "+": "plus", "=": "equals", "*": "star", "#": "pound", "/": "slash",
    "\\": "backslash", "%": "percent", "<": "less than", ">": "greater than", "~": "tilde", "^": "caret",
    "$": "dollar", "£": "pound", "€": "euro", "¥": "yen", "₹": "rupee", "¢": "cent", "‰": "per mille",
    "°": "degrees", "×": "times", "÷": "divided by", "±": "plus or minus", "−": "minus", "²": "squared",
    "³": "cubed", "µ": "micro", "≤": "at most", "≥": "at least", "≈": "about", "≠": "is not", "§": "section",
    "©": "copyright", "®": "registered", "™": "trademark", "→": "to", "Ω": "omega",
}  # fmt: skip


def _space(match: re.Match[str]) -> list[Token]:
    """A blank line ends a sentence; a single line break is only wrapping."""
    return [FULL_STOP] if match[0].count("\n") > 1 else []


def _stop(match: re.Match[str]) -> list[Token]:
    marks, after = match[0], text_after(match)
    if "?" in marks:
        return [Break(PhraseType.QUESTION)]
    if marks.startswith(".."):
        return [FULL_STOP if re.match(r"""["']?\s+["']?(?!I\b)[A-Z]""", after) else PAUSE]
    if marks == "." and re.match(r"[a-z\d]", after):
        return say("point" if after[0].isdecimal() else "dot")
    return [PAUSE if re.match(r"""["')]\s[a-z]""", after) else FULL_STOP]


def _symbol(match: re.Match[str]) -> list[Token] | None:
    return say(SYMBOLS[match[0]]) if match[0] in SYMBOLS else None


def _star(match: re.Match[str]) -> list[Token] | None:
    """Asterisks that hug a word are emphasis, as is a pair whose other half came in an earlier request."""
    before, after = text_before(match)[-1:], text_after(match)[:1]
    if match[0] == "**" and not (before.isdecimal() and after.isdecimal()):
        return []
    return [] if before.isalpha() != after.isalpha() else None


PUNCTUATION_RULES = (
    Rule(r"\s+", _space),
    Rule(r"[.!?]+", _stop),
    Rule(r"(?<=\w)[-–](?=\w)", lambda _: []),
    Rule(r"[,;:()\[\]{}|•·—–]|-{2,}|(?<!\S)-(?!\S)", lambda _: [PAUSE]),
    Rule(r"([*=#~])\1{2,}", lambda _: [PAUSE]),
    Rule(r"\*\*?", _star),
    Rule(r"#(?=\d)", lambda _: say("number")),
    Rule(r"(?<=\b[A-G])#", lambda _: say("sharp")),
    Rule(r"#(?=[A-Za-z])", lambda _: say("hashtag")),
    Rule(r"~(?=[$£€]?\d)", lambda _: say("about")),
    Rule(r".", _symbol),
)
