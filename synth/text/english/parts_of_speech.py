"""A light guess at whether a word that may be a verb is one, from the classes of the words around it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from synth.text.english.word_classes import WordClass as Class
from synth.text.english.word_classes import word_class

_REACH = 12  # words on each side, which keeps the time linear in a sentence's length
_AUXILIARIES = (Class.MODAL, Class.BE, Class.HAVE)
_FINITE = (*_AUXILIARIES, Class.LINKING, Class.VERB, Class.VERB_S, Class.PAST)
_CLAUSE_EDGES = (Class.EDGE, Class.SUBORDINATOR, Class.THAT, Class.RELATIVE)
_IN_NOUN_PHRASE = (
    Class.ARTICLE, Class.DETERMINER, Class.PLURAL_DETERMINER, Class.NUMBER, Class.ADJECTIVE, Class.NOUN, Class.PLURAL,
)  # fmt: skip
_SUBJECT_ENDS = (
    Class.NOUN, Class.PLURAL, Class.PLURAL_SUBJECT, Class.SINGULAR_SUBJECT, Class.THAT, Class.DETERMINER,
    Class.PLURAL_DETERMINER,
)  # fmt: skip
_HELPING = {"help", "helps", "helped", "helping"}
_TAKE_BARE_VERB = {*_HELPING, "let", "lets", "make", "makes", "made"}
_MEASURES = {"dollars", "pounds", "euros", "percent", "meters", "kilometers", "miles"}
_TIMES = {"day", "night", "morning", "evening", "week", "weekend", "month", "year", "time", "summer", "winter"}
_TAKE_PREPOSITION_TO = {
    "due", "prior", "subject", "close", "next", "according", "addition", "related", "access", "back", "similar",
    "exposure", "exposed", "led", "lead", "leads", "leading", "contrary", "opposed", "response", "thanks", "listen",
    "listening", "listened", "welcome", "promoted", "introduced", "subjected", "contribute", "refer", "refers",
    "equivalent", "mild", "low", "weak", "light", "put", "key",
}  # fmt: skip
# The log odds of a verb that the word before gives: for a bare form, and for a form in -s.
_AFTER = {
    Class.ARTICLE: (-8, -8), Class.DETERMINER: (-4, -1), Class.PLURAL_DETERMINER: (-1, -5), Class.NUMBER: (-2, -3),
    Class.PREPOSITION: (-6, -6), Class.PARTICLE: (-2, -2), Class.TO: (3.5, -6), Class.MODAL: (7, -3),
    Class.BE: (-6, -5), Class.LINKING: (-5, -4), Class.HAVE: (-5, -5), Class.PLURAL_SUBJECT: (6, -2),
    Class.SINGULAR_SUBJECT: (-2, 6), Class.OBJECT: (-1, -1), Class.SUBORDINATOR: (-3, -3), Class.THAT: (-0.5, 3),
    Class.RELATIVE: (3, 5), Class.DEGREE: (-4, -1), Class.ADJECTIVE: (-4, -3.5), Class.VERB: (-3, -3),
    Class.VERB_S: (-4, -4), Class.PAST: (-3.5, -2.5), Class.ING: (-3, -2), Class.PLURAL: (1, -1),
    Class.NOUN: (-2.5, 0),
}  # fmt: skip
# And those that the word after gives.
_BEFORE = {
    Class.ARTICLE: 3, Class.DETERMINER: 2, Class.PLURAL_DETERMINER: 2, Class.OBJECT: 5, Class.NUMBER: 1,
    Class.SINGULAR_SUBJECT: 1, Class.PARTICLE: 1, Class.THAT: 0.5, Class.ADJECTIVE: 1, Class.ADVERB: 0.5,
    Class.MODAL: -3, Class.BE: -3, Class.HAVE: -3, Class.LINKING: -3, Class.VERB_S: -2, Class.VERB: -1.5,
    Class.PAST: -1.5, Class.RELATIVE: -1.5, Class.EDGE: -0.5,
}  # fmt: skip


@dataclass(frozen=True)
class Place:
    """The word at `index` among a sentence's `words`, which are in lower case with "" between phrases."""

    words: Sequence[str]
    index: int

    def word(self, offset: int = 0) -> str:
        at = self.index + offset
        return self.words[at] if 0 <= at < len(self.words) else ""

    def kind(self, offset: int) -> Class:
        return word_class(self.word(offset))

    def moved(self, offset: int) -> "Place":
        return Place(self.words, self.index + offset)

    @property
    def nearby(self) -> Sequence[str]:
        return self.words[max(0, self.index - _REACH) : self.index + _REACH + 1]

    @cached_property
    def previous(self) -> int:
        """The offset of the word before, passing over adverbs."""
        return next((offset for offset in range(-1, -4, -1) if self.kind(offset) != Class.ADVERB), -4)

    def clause(self, step: int) -> list[int]:
        """The offsets of the clause's other words, outwards: backwards if `step` is -1, and forwards if it is 1."""
        offsets = range(step, step * _REACH, step)
        return list(range(step, next((at for at in offsets if self.kind(at) in _CLAUSE_EDGES), offsets.stop), step))

    def has_verb(self, step: int) -> bool:
        """Whether the clause has a finite verb on that side. A past form next to a noun phrase may only describe it."""
        for offset in self.clause(step):
            kind, before = self.kind(offset), self.kind(offset - 1)
            if kind == Class.COORDINATOR and step > 0:
                return False
            describes = before in (Class.TO, Class.ARTICLE, Class.PREPOSITION) or self.word(offset + 1) == "by"
            if kind in _FINITE and not (describes and kind not in (Class.MODAL, Class.BE)):
                return True
        return False

    @cached_property
    def before_noun_phrase(self) -> int:
        """The offset of the word before the noun phrase that ends just before this word."""
        for offset in range(self.previous, -_REACH, -1):
            if self.kind(offset) not in _IN_NOUN_PHRASE:
                return offset - (offset == self.previous and self.kind(offset) in (*_SUBJECT_ENDS, Class.OBJECT))
            if self.kind(offset) == Class.ARTICLE and "'" not in self.word(offset):
                return offset - 1
        return -_REACH

    @property
    def is_governed(self) -> bool:
        """Whether a verb and its object call for a bare verb here, as in `let me read`."""
        kind, governor = self.kind(self.previous), self.word(self.before_noun_phrase)
        if kind == Class.NOUN:  # `make a phone record` ends in a noun
            return governor in _TAKE_BARE_VERB - {"make", "makes", "made"}
        is_object = kind in (Class.PLURAL, Class.PLURAL_SUBJECT, Class.SINGULAR_SUBJECT, Class.OBJECT)
        return governor in _TAKE_BARE_VERB and is_object

    @property
    def inverted_auxiliary(self) -> Class | None:
        """The class of the auxiliary if only its subject stands between it and this word, as in `can the dog read`."""
        offset = self.before_noun_phrase
        if self.kind(self.previous) not in _SUBJECT_ENDS or self.kind(offset) not in _AUXILIARIES:
            return None
        earlier = self.moved(offset).clause(-1)
        opener = self.kind(offset - len(earlier) - 1)
        asks = opener in (Class.SUBORDINATOR, Class.RELATIVE) and len(earlier) < 3
        has_subject = any(self.kind(offset + at) in (Class.PLURAL_SUBJECT, Class.SINGULAR_SUBJECT) for at in earlier)
        return self.kind(offset) if not earlier or (asks and not has_subject) else None


def verb_odds(place: Place, *, inflected: bool) -> float:
    """The log odds that the context gives for a verb against a noun or an adjective. An `inflected` form ends in -s."""
    after = -4 if place.word(1) == "of" else _BEFORE.get(place.kind(1), 0)
    if (place.kind(1) == Class.PAST and place.kind(2) in (Class.NOUN, Class.PLURAL)) or (
        place.word(1) in ("every", "this", "last", "next", "each", "all") and place.word(2) in _TIMES
    ):  # `use dried fruit`
        after = 0
    return after + _odds_from_before(place, inflected)


def _odds_from_before(place: Place, inflected: bool) -> float:
    at = place.previous
    kind = place.kind(at)
    if kind == Class.EDGE:
        return _odds_at_opening(place, inflected)
    if kind == Class.COORDINATOR:
        return _odds_after_coordinator(place.moved(at), inflected) + (1.5 if at < -1 else 0)
    if not inflected and place.word(at) in _HELPING and place.kind(at - 1) not in _IN_NOUN_PHRASE[:2]:
        return 2
    if place.word(at) in ("either", "further", "better", "first") and place.kind(at - 1) in (Class.TO, Class.MODAL):
        return 3
    if place.word(at) in _MEASURES and place.kind(at - 1) == Class.NUMBER and place.has_verb(-1):
        return -5  # a ten dollars increase
    odds = _AFTER[kind][inflected]
    if kind == Class.TO:
        return min(odds, -1) if place.word(at - 1) in _TAKE_PREPOSITION_TO else odds
    if kind == Class.MODAL and place.kind(at - 1) == Class.ARTICLE:  # the will, a can
        return -1
    if not inflected and place.inverted_auxiliary == Class.MODAL:
        return -1 if kind == Class.NOUN and place.has_verb(1) else 4
    if not inflected and place.is_governed:
        return max(odds, 2)
    if kind == Class.PLURAL_SUBJECT and place.inverted_auxiliary == Class.BE:
        return -4
    if kind == Class.RELATIVE and place.kind(1) in _FINITE:  # that verb is the main clause's
        return odds + 3
    if place.word(at) == "this" and inflected and not place.has_verb(1):
        return 2
    if place.word(at) == "some" and place.has_verb(-1):
        return -5
    if kind == Class.THAT and not inflected:
        return 2 if place.kind(at - 1) == Class.PLURAL else -2
    if kind in (Class.NOUN, Class.PLURAL, Class.PLURAL_DETERMINER, Class.NUMBER):
        return odds + _odds_from_clause(place, inflected) + (1 if at < -1 else 0)
    return odds


def _odds_at_opening(place: Place, inflected: bool) -> float:
    """An imperative, unless a later verb has this word in its subject."""
    if inflected:
        return -3 if place.index + place.previous < 0 else -0.5
    if place.word(-1) in ("never", "always", "then", "just", "now", "simply"):
        return 3
    if place.kind(1) in (Class.EDGE, Class.COORDINATOR):
        return -0.5
    has_object = _BEFORE.get(place.kind(1), 0) >= 2
    if has_object:
        return 1
    if place.has_verb(1):
        return -2.5
    # After a comma it may as well be an item in a list.
    return 1 if place.index + place.previous < 0 or place.kind(1) not in (Class.NOUN, Class.PLURAL) else -0.2


def _odds_after_coordinator(coordinator: Place, inflected: bool) -> float:
    """Like goes with like: `buy and use`, but `the care and use`."""
    before, earlier = coordinator.kind(-1), coordinator.kind(-2)
    if before in (Class.VERB, Class.VERB_S) or (earlier in (Class.TO, Class.MODAL) and before == Class.NOUN):
        return 3
    if before in (Class.PARTICLE, Class.PREPOSITION, Class.OBJECT):
        return 2
    if before == Class.ADJECTIVE:
        return -2
    if before == Class.PLURAL and inflected:
        return -1.5
    kinds = [coordinator.kind(offset) for offset in coordinator.clause(-1)]
    has_like = Class.VERB_S in kinds if inflected else bool({Class.MODAL, Class.VERB, Class.TO}.intersection(kinds))
    return 0.5 if has_like else -0.7


def _odds_from_clause(place: Place, inflected: bool) -> float:
    """After a noun, the word is the clause's verb if nothing else is and the subject agrees with it."""
    # `as` and `after` are prepositions too, but before a plural and a bare form they more often open a clause.
    opens_clause = place.word(place.before_noun_phrase) in ("as", "after", "before", "until", "since", "once")
    if opens_clause and place.kind(place.previous) == Class.PLURAL:
        return 1
    if place.has_verb(-1):
        return -2
    if place.has_verb(1):
        return -0.5
    kinds = [place.kind(offset) for offset in place.clause(-1)]
    # The subject's head comes before its preposition: `the shops in town close`.
    if not inflected and kinds[0] == Class.NOUN:
        is_plural = (Class.PLURAL in kinds and Class.PREPOSITION in kinds) or Class.COORDINATOR in kinds[:3]
        return 3 if is_plural else 0
    return 2
