"""Words whose sound depends on their neighbours: function words and homographs."""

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

# By default / after a determiner / where a verb is due.
_HOMOGRAPHS = _table("""
use: y uw1 z / y uw1 s / y uw1 z; uses: y uw1 z ih z / y uw1 s ih z / y uw1 z ih z
live: l ih1 v / l ay1 v / l ih1 v; lives: l ih1 v z / l ay1 v z / l ih1 v z
close: k l ow1 s / k l ow1 s / k l ow1 z; wind: w ih1 n d / w ih1 n d / w ay1 n d
winds: w ih1 n d z / w ih1 n d z / w ay1 n d z; lead: l iy1 d / l iy1 d / l iy1 d
read: r iy1 d / r iy1 d / r iy1 d; tear: t eh1 r / t ih1 r / t eh1 r
tears: t ih1 r z / t ih1 r z / t eh1 r z; wound: w uw1 n d / w uw1 n d / w uw1 n d
house: hh aw1 s / hh aw1 s / hh aw1 z; excuse: ih k s k y uw1 z / ih k s k y uw1 s / ih k s k y uw1 z
record: r eh1 k er d / r eh1 k er d / r ih k ao1 r d
records: r eh1 k er d z / r eh1 k er d z / r ih k ao1 r d z
present: p r eh1 z ah n t / p r eh1 z ah n t / p r iy z eh1 n t
object: aa1 b jh eh k t / aa1 b jh eh k t / ah b jh eh1 k t
project: p r aa1 jh eh k t / p r aa1 jh eh k t / p r ah jh eh1 k t
subject: s ah1 b jh ih k t / s ah1 b jh ih k t / s ah b jh eh1 k t
contract: k aa1 n t r ae k t / k aa1 n t r ae k t / k ah n t r ae1 k t
conduct: k aa1 n d ah k t / k aa1 n d ah k t / k ah n d ah1 k t
desert: d eh1 z er t / d eh1 z er t / d ih z er1 t; permit: p er m ih1 t / p er1 m ih t / p er m ih1 t
perfect: p er1 f ih k t / p er1 f ih k t / p er f eh1 k t
increase: ih n k r iy1 s / ih1 n k r iy s / ih n k r iy1 s
invalid: ih n v ae1 l ah d / ih n v ae1 l ah d / ih n v ae1 l ah d
""")
# Common words whose stress the rules misplace, or whose first entry in the dictionary is the rarer.
_EXCEPTIONS = _table("""
hello: hh ah l ow1; among: ah m ah1 ng; upon: ah p aa1 n; until: ah n t ih1 l; idea: ay d iy1 ah
english: ih1 ng g l ih sh; within: w ih dh ih1 n; nobody: n ow1 b aa d iy
into: ih1 n t uw; semicolon: s eh1 m iy k ow l ah n; caret: k eh1 r ah t; beyond: b ih y aa1 n d
""")
HOMOGRAPHS = frozenset(_HOMOGRAPHS)
_READ_AS_PAST = Pronunciation.parse("r eh1 d")
_DETERMINERS = {"a", "an", "the", "my", "your", "his", "her", "its", "our", "their", "no", "of", "in", "for"}
_BEFORE_VERB = {
    "to", "i", "you", "we", "they", "please", "will", "would", "can", "cannot", "could", "shall", "should",
    "may", "might", "must", "don't", "didn't", "won't", "can't",
}  # fmt: skip
_BEFORE_PAST = {"have", "has", "had", "was", "were", "is", "are", "be", "been", "he", "she", "i've", "we've"}


def in_context(word: str, before: str, *, final: bool, before_vowel: bool) -> Pronunciation | None:
    """The form that a word takes after the word `before`, or None if no table here lists it."""
    if before_vowel and word in _BEFORE_VOWEL:
        return _BEFORE_VOWEL[word][0]
    if word in _WEAK_FORMS:
        return _WEAK_FORMS[word][final]
    if word == "read" and before in _BEFORE_PAST:
        return _READ_AS_PAST
    if word in _HOMOGRAPHS:
        return _HOMOGRAPHS[word][1 if before in _DETERMINERS else 2 if before in _BEFORE_VERB else 0]
    return _EXCEPTIONS[word][0] if word in _EXCEPTIONS else None


def with_contextual_forms(word: str, listed: list[Pronunciation]) -> list[Pronunciation]:
    """The forms here, then the dictionary's, which are weak too if the word is a function word."""
    if word in _WEAK_FORMS:
        listed = [Pronunciation(form.phones, (False,) * len(form.stresses)) for form in listed]
    return [*_WEAK_FORMS.get(word, ()), *_BEFORE_VOWEL.get(word, ()), *_HOMOGRAPHS.get(word, ()), *listed]
