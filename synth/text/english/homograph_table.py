"""The readings of homographs. A vowel that ends in `1` is stressed."""

from dataclasses import dataclass

from synth.text.english.morphology import Pronunciation, add_suffix

# The noun or adjective / the verb / the log odds of the verb, where the context says nothing.
_NOUN_OR_VERB = """
abstract: ae1 b s t r ae k t / ae b s t r ae1 k t / -3; abuse: ah b y uw1 s / ah b y uw1 z / -1
addict: ae1 d ih k t / ah d ih1 k t / -2; ally: ae1 l ay / ah l ay1 / -2
attribute: ae1 t r ah b y uw t / ah t r ih1 b y uw t / 0; buffet: b ah f ey1 / b ah1 f ah t / -3
close: k l ow1 s / k l ow1 z / 0; combine: k aa1 m b ay n / k ah m b ay1 n / 4
compound: k aa1 m p aw n d / k ah m p aw1 n d / -2; compress: k aa1 m p r eh s / k ah m p r eh1 s / 3
conduct: k aa1 n d ah k t / k ah n d ah1 k t / 0; confine: k aa1 n f ay n / k ah n f ay1 n / 1
conflict: k aa1 n f l ih k t / k ah n f l ih1 k t / -1.5; conscript: k aa1 n s k r ih p t / k ah n s k r ih1 p t / -2
console: k aa1 n s ow l / k ah n s ow1 l / -2; consort: k aa1 n s ao r t / k ah n s ao1 r t / -2
construct: k aa1 n s t r ah k t / k ah n s t r ah1 k t / 1.5; content: k aa1 n t eh n t / k ah n t eh1 n t / -4
contest: k aa1 n t eh s t / k ah n t eh1 s t / -1; contract: k aa1 n t r ae k t / k ah n t r ae1 k t / -1.5
contrast: k aa1 n t r ae s t / k ah n t r ae1 s t / -0.5; converse: k aa1 n v er s / k ah n v er1 s / 0
convert: k aa1 n v er t / k ah n v er1 t / 1.5; convict: k aa1 n v ih k t / k ah n v ih1 k t / -1
decrease: d iy1 k r iy s / d ih k r iy1 s / 0.5; defect: d iy1 f eh k t / d ih f eh1 k t / -1.5
desert: d eh1 z er t / d ih z er1 t / -2; diffuse: d ih f y uw1 s / d ih f y uw1 z / -1
digest: d ay1 jh eh s t / d ay jh eh1 s t / 0; discharge: d ih1 s ch aa r jh / d ih s ch aa1 r jh / -1
discount: d ih1 s k aw n t / d ih s k aw1 n t / -2.5; entrance: eh1 n t r ah n s / ih n t r ae1 n s / -5
escort: eh1 s k ao r t / eh s k ao1 r t / -0.5; excuse: ih k s k y uw1 s / ih k s k y uw1 z / 0
exploit: eh1 k s p l oy t / ih k s p l oy1 t / 0.5; export: eh1 k s p ao r t / ih k s p ao1 r t / -0.5
extract: eh1 k s t r ae k t / ih k s t r ae1 k t / 0; fragment: f r ae1 g m ah n t / f r ae g m eh1 n t / -2.5
frequent: f r iy1 k w ah n t / f r iy k w eh1 n t / -2; house: hh aw1 s / hh aw1 z / -2.5
impact: ih1 m p ae k t / ih m p ae1 k t / -1; implant: ih1 m p l ae n t / ih m p l ae1 n t / -1.5
import: ih1 m p ao r t / ih m p ao1 r t / -0.5; incense: ih1 n s eh n s / ih n s eh1 n s / -4
incline: ih1 n k l ay n / ih n k l ay1 n / -1; increase: ih1 n k r iy s / ih n k r iy1 s / 0.5
insert: ih1 n s er t / ih n s er1 t / 1.5; insult: ih1 n s ah l t / ih n s ah1 l t / -0.5
invite: ih1 n v ay t / ih n v ay1 t / 3; live: l ay1 v / l ih1 v / 0.5; misuse: m ih s y uw1 s / m ih s y uw1 z / -1
mouth: m aw1 th / m aw1 dh / -4; object: aa1 b jh eh k t / ah b jh eh1 k t / -1
overflow: ow1 v er f l ow / ow v er f l ow1 / -0.5; overthrow: ow1 v er th r ow / ow v er th r ow1 / 0.5
perfect: p er1 f ih k t / p er f eh1 k t / -2.5; permit: p er1 m ih t / p er m ih1 t / 0
pervert: p er1 v er t / p er v er1 t / -1; present: p r eh1 z ah n t / p r iy z eh1 n t / -0.5
produce: p r ow1 d uw s / p r ah d uw1 s / 2.5; progress: p r aa1 g r eh s / p r ah g r eh1 s / -1
project: p r aa1 jh eh k t / p r ah jh eh1 k t / -2; protest: p r ow1 t eh s t / p r ah t eh1 s t / -1
rebel: r eh1 b ah l / r ih b eh1 l / -1.5; record: r eh1 k er d / r ih k ao1 r d / -0.5
recount: r iy1 k aw n t / r ih k aw1 n t / 1; refill: r iy1 f ih l / r iy f ih1 l / 0
refund: r iy1 f ah n d / r ih f ah1 n d / -1; refuse: r eh1 f y uw s / r ih f y uw1 z / 2.5
reject: r iy1 jh eh k t / r ih jh eh1 k t / 2.5; resume: r eh1 z ah m ey / r ih z uw1 m / 2.5
reuse: r iy y uw1 s / r iy y uw1 z / 0; rewrite: r iy1 r ay t / r iy r ay1 t / 1
subject: s ah1 b jh ih k t / s ah b jh eh1 k t / -2; survey: s er1 v ey / s er v ey1 / -2
suspect: s ah1 s p eh k t / s ah s p eh1 k t / 0; torment: t ao1 r m eh n t / t ao r m eh1 n t / 0
transplant: t r ae1 n s p l ae n t / t r ae n s p l ae1 n t / -1.5
transport: t r ae1 n s p ao r t / t r ae n s p ao1 r t / -1; upset: ah1 p s eh t / ah p s eh1 t / 1
use: y uw1 s / y uw1 z / 0.5; wind: w ih1 n d / w ay1 n d / -2
"""
# These end in a weak syllable as nouns and adjectives, and in a stressed one as verbs.
_ATE = """
advocate: ae1 d v ah k / 0; affiliate: ah f ih1 l iy / -2; aggregate: ae1 g r ah g / -1.5
alternate: ao1 l t er n / -0.5; animate: ae1 n ah m / 1.5; appropriate: ah p r ow1 p r iy / -4
approximate: ah p r aa1 k s ah m / -1; articulate: aa r t ih1 k y ah l / 0.5; associate: ah s ow1 s iy / 0
conjugate: k aa1 n jh ah g / -1; coordinate: k ow ao1 r d ah n / 0.5; degenerate: d ih jh eh1 n er / 0
delegate: d eh1 l ah g / -1; deliberate: d ih l ih1 b er / -1.5; duplicate: d uw1 p l ah k / -0.5
elaborate: ih l ae1 b er / -1; estimate: eh1 s t ah m / 0; graduate: g r ae1 jh ah w / -1
initiate: ih n ih1 sh iy / 3; intimate: ih1 n t ah m / -3; moderate: m aa1 d er / -2
postulate: p aa1 s ch ah l / 0.5; precipitate: p r ih s ih1 p ih t / 0.5; predicate: p r eh1 d ah k / -3
separate: s eh1 p er / 0; subordinate: s ah b ao1 r d ah n / -2.5; syndicate: s ih1 n d ih k / -2.5
"""
_ENT = """
complement: k aa1 m p l ah m / 0; compliment: k aa1 m p l ah m / -1; document: d aa1 k y ah m / -2
implement: ih1 m p l ah m / 2; supplement: s ah1 p l ah m / -0.5
"""
# Forms in -s that are not their stem's with the usual ending, or that lean another way.
_INFLECTED = """
analyses: ah n ae1 l ah s iy z / ae1 n ah l ay1 z ih z / -1; closes: k l ow1 z ih z / k l ow1 z ih z / 0
diagnoses: d ay1 ah g n ow1 s iy z / d ay1 ah g n ow1 s ih z / -1; houses: hh aw1 z ih z / hh aw1 z ih z / 0
lives: l ay1 v z / l ih1 v z / 0; mouths: m aw1 dh z / m aw1 dh z / 0
presents: p r eh1 z ah n t s / p r iy z eh1 n t s / 1
records: r eh1 k er d z / r ih k ao1 r d z / -1.5; separates: s eh1 p er ah t s / s eh1 p er ey1 t s / 4
uses: y uw1 s ih z / y uw1 z ih z / 1.5
"""
# The usual reading / the one that `senses` looks for.
_BY_SENSE = """
aged: ey1 jh d / ey1 jh ih d; bass: b ey1 s / b ae1 s; blessed: b l eh1 s t / b l eh1 s ih d
bow: b ow1 / b aw1; bows: b ow1 z / b aw1 z; does: d ah1 z / d ow1 z; dove: d ah1 v / d ow1 v
invalid: ih n v ae1 l ah d / ih1 n v ah l ah d; lead: l iy1 d / l eh1 d; learned: l er1 n d / l er1 n ih d
minute: m ih1 n ah t / m ay n uw1 t; polish: p aa1 l ih sh / p ow1 l ih sh; read: r iy1 d / r eh1 d
misread: m ih s r iy1 d / m ih s r eh1 d; reread: r iy r iy1 d / r iy r eh1 d
proofread: p r uw1 f r iy d / p r uw1 f r eh d; row: r ow1 / r aw1; sow: s ow1 / s aw1; sows: s ow1 z / s aw1 z
tear: t eh1 r / t ih1 r; tears: t ih1 r z / t eh1 r z; used: y uw1 z d / y uw1 s t; wound: w uw1 n d / w aw1 n d
"""


@dataclass(frozen=True)
class Homograph:
    """`marked` is the verb, or the rarer sense. `odds` are the verb's log odds, and an `inflected` form ends in -s."""

    plain: Pronunciation
    marked: Pronunciation
    odds: float = 0.0
    inflected: bool = False


def _rows(table: str) -> list[tuple[str, list[str]]]:
    rows = (row.split(":") for row in table.replace("\n", ";").split(";") if row.strip())
    return [(word.strip(), cells.split("/")) for word, cells in rows]


def _homograph(plain: str, marked: str, odds: str = "0", *, inflected: bool = False) -> Homograph:
    return Homograph(Pronunciation.parse(plain), Pronunciation.parse(marked), float(odds), inflected)


def _readings() -> dict[str, Homograph]:
    stems = {word: _homograph(*cells) for word, cells in _rows(_NOUN_OR_VERB)}
    for table, weak, strong in ((_ATE, "ah t", "ey1 t"), (_ENT, "ah n t", "eh1 n t")):
        stems |= {word: _homograph(f"{stem} {weak}", f"{stem} {strong}", odds) for word, (stem, odds) in _rows(table)}
    inflected = {
        (word[:-1] + "ies" if word == "ally" else word + "es" if word.endswith("s") else word + "s"): Homograph(
            add_suffix(stem.plain, "s"), add_suffix(stem.marked, "s"), stem.odds, inflected=True
        )
        for word, stem in stems.items()
    }
    inflected |= {word: _homograph(*cells, inflected=True) for word, cells in _rows(_INFLECTED)}
    readings = stems | inflected | {word: _homograph(*cells) for word, cells in _rows(_BY_SENSE)}
    return {word: entry for word, entry in readings.items() if entry.plain != entry.marked}


READINGS = _readings()
