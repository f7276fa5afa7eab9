"""Words whose sound depends on their neighbours: function words, and a few exceptions."""

from synth.text.english.homograph_table import READINGS
from synth.text.english.morphology import Pronunciation


def _table(rows: str) -> dict[str, list[Pronunciation]]:
    entries = (row.split(":") for row in rows.replace("\n", ";").split(";") if row.strip())
    return {word.strip(): [Pronunciation.parse(form) for form in forms.split("/")] for word, forms in entries}


# Within a phrase / at its end.
_WEAK_FORMS = _table("""
a: ah / ey1; an: ah n / ae1 n; the: dh ah / dh ah; and: ah n d / ae1 n d; of: ah v / ah1 v; to: t ah / t uw1
or: ao r / ao1 r; for: f ao r / f ao1 r; from: f r ah m / f r ah1 m; at: ae t / ae1 t; as: ae z / ae1 z
in: ih n / ih1 n; on: aa n / aa1 n; with: w ih dh / w ih1 dh; by: b ay / b ay1; than: dh ah n / dh ae1 n
is: ih z / ih1 z; am: ae m / ae1 m; are: aa r / aa1 r; was: w ah z / w aa1 z; were: w er / w er1
be: b iy / b iy1; been: b ih n / b ih1 n; has: hh ae z / hh ae1 z; had: hh ae d / hh ae1 d
have: hh ae v / hh ae1 v; can: k ah n / k ae1 n; will: w ih l / w ih1 l; would: w uh d / w uh1 d
it: ih t / ih t; its: ih t s / ih1 t s; his: hh ih z / hh ih1 z; her: hh er / hh er; him: hh ih m / hh ih m
them: dh eh m / dh eh m; your: y ao r / y ao1 r; if: ih f / ih1 f; he: hh iy / hh iy1; she: sh iy / sh iy1
we: w iy / w iy1; you: y uw / y uw1
""")
_BEFORE_VOWEL = _table("the: dh iy; to: t uw")

# Common words whose stress the rules misplace, or whose first entry in the dictionary is the rarer.
_EXCEPTIONS = _table("""
hello: hh ah l ow1; among: ah m ah1 ng; upon: ah p aa1 n; until: ah n t ih1 l; idea: ay d iy1 ah
english: ih1 ng g l ih sh; within: w ih dh ih1 n; nobody: n ow1 b aa d iy
into: ih1 n t uw; semicolon: s eh1 m iy k ow l ah n; caret: k eh1 r ah t; beyond: b ih y aa1 n d
""")


def in_context(word: str, *, final: bool, before_vowel: bool) -> Pronunciation | None:
    """The form that a word takes, `final` in its phrase or `before_vowel`, or None if no table here lists it."""
    if before_vowel and word in _BEFORE_VOWEL:
        return _BEFORE_VOWEL[word][0]
    if word in _WEAK_FORMS:
        return _WEAK_FORMS[word][final]
    return _EXCEPTIONS[word][0] if word in _EXCEPTIONS else None


def with_contextual_forms(word: str, listed: list[Pronunciation]) -> list[Pronunciation]:
    """The forms here, then the dictionary's, which are weak too if the word is a function word."""
    if word in _WEAK_FORMS:
        listed = [Pronunciation(form.phones, (False,) * len(form.stresses)) for form in listed]
    readings = (READINGS[word].plain, READINGS[word].marked) if word in READINGS else ()
    return [*_WEAK_FORMS.get(word, ()), *_BEFORE_VOWEL.get(word, ()), *readings, *listed]
