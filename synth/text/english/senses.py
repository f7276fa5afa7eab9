"""Homographs that a part of speech alone does not settle. Each rule says whether a word has its marked reading."""

from collections.abc import Callable

from synth.text.english.parts_of_speech import Place, verb_odds
from synth.text.english.word_classes import WordClass as Class

_MODIFIERS = (Class.ARTICLE, Class.DETERMINER, Class.ADJECTIVE)
_NOUNS = (Class.NOUN, Class.PLURAL)
_PAST_TIMES = "yesterday ago last was were had did said once"
_METAL = """zinc copper tin silver gold iron mercury arsenic cadmium metal metals ore ores alloy toxic poisoning
poisonous pipe pipes paint pencil pencils solder molten acid oxide sulfide batteries bullets contamination blood petrol
gasoline"""
_FISH = """fish fishing fisherman fishermen angler anglers caught catch lake lakes river pond trout perch pike catfish
salmon bait sea striped largemouth smallmouth fillet fillets grilled fried baked species"""
_ARCHERY_AND_KNOTS = "arrow arrows tie ties tied ribbon violin cello fiddle string strings hair archer hunting"
_SHIPS_AND_STAGES = """ship ships ship's boat boats vessel stern deck hull port starboard torpedo waves audience
applause stage curtain head heads"""
_HOMES = "in with near alone here there together abroad without happily next nearby"
_WEEPING = "eye eyes cheek cheeks face shed wiped wipe cry cried crying wept"


def _among(word: str, words: str) -> bool:
    return word in words.split()


def _near(place: Place, words: str) -> bool:
    return not set(words.split()).isdisjoint(place.nearby)


def _is_verb(place: Place, odds: float = 0.0) -> bool:
    return odds + verb_odds(place, inflected=place.word().endswith("s")) > 0


def _is_attributive(place: Place) -> bool:
    opens = place.kind(-1) in (Class.ARTICLE, Class.DEGREE, Class.PREPOSITION) and "'" not in place.word(-1)
    return opens and place.kind(1) in (*_NOUNS, Class.ADJECTIVE)


def _read_is_past(place: Place) -> bool:
    before = place.kind(place.previous)
    if auxiliary := place.inverted_auxiliary:
        return auxiliary != Class.MODAL
    if before in (Class.BE, Class.HAVE) or _among(place.word(place.previous), "get gets got"):
        return True
    if place.word(place.previous).endswith("'d"):  # `had` or `would`
        return place.word(-1) != "rather" and (place.previous < -1 or _near(place, _PAST_TIMES))
    if place.word(1) == "by" or _among(place.word(-1), "well widely most"):
        return before != Class.MODAL
    if before in (Class.TO, Class.MODAL, Class.EDGE, Class.OBJECT, *_MODIFIERS):
        return False
    if place.is_governed:
        return False
    kinds = [place.kind(offset) for offset in place.clause(-1)]
    if before == Class.COORDINATOR:
        verbs = [kind for kind in kinds if kind in (Class.TO, Class.MODAL, Class.VERB, Class.PAST, Class.HAVE)]
        return bool(verbs) and verbs[0] in (Class.PAST, Class.HAVE)
    if before in (Class.SINGULAR_SUBJECT, Class.NOUN):  # the present tense would be `reads`
        return True
    if _near(place, "always usually often every rarely seldom sometimes if will"):
        return _near(place, _PAST_TIMES)
    has_past = any(place.kind(at) == Class.PAST and place.kind(at - 1) != Class.BE for at in range(-10, 11))
    reports = _among(place.word(-1), "i we") and place.kind(1) != Class.EDGE and not _near(place, "when is are am can")
    return has_past or reports or _near(place, _PAST_TIMES)


def _lead_is_metal(place: Place) -> bool:
    if _among(place.word(1), "to role roles singer vocals guitar") or place.kind(1) in (Class.ARTICLE, Class.OBJECT):
        return False
    if place.kind(place.previous) in (Class.MODAL, Class.PLURAL_SUBJECT):
        return False
    if _among(place.word(1), "poisoning free levels shot weight weights balloon crystal exposure content mine mines"):
        return True
    is_mass = _among(place.word(-1), "of with from like contain contains containing") and place.kind(1) not in _NOUNS
    is_mass |= place.kind(-1) == Class.EDGE and place.kind(1) in (Class.BE, Class.VERB_S, Class.MODAL, Class.HAVE)
    is_counted = place.kind(-1) == Class.ARTICLE and place.kind(1) not in _NOUNS and place.word(1) != "in"
    return is_mass or (_near(place, _METAL) and not is_counted)


def _bow_is_bending(place: Place) -> bool:
    if _among(place.word(1), "down out") or _among(place.word(-2), "take takes took taking taken"):
        return place.word(-1) not in ("his", "her", "the") or not _near(place, _ARCHERY_AND_KNOTS)
    if _near(place, _ARCHERY_AND_KNOTS):
        return False
    is_prow = place.word(-1) == "the" and _among(place.word(-2), "at in on from to under across off")
    return (
        _is_verb(place)
        or is_prow
        or _near(place, _SHIPS_AND_STAGES)
        or _among(place.word(-1), "deep low polite slight")
    )


def _row_is_quarrel(place: Place) -> bool:
    is_heated = _among(place.word(-1), "blazing furious bitter huge terrible diplomatic political family public heated")
    has_cause = _among(place.word(1), "over about erupted broke") and place.kind(-1) in _MODIFIERS
    return is_heated or (has_cause and place.word(-2) != "in") or (place.word(-2), place.word(-1)) == ("had", "a")


def _tear_is_wept(place: Place) -> bool:
    if _among(place.word(1), "gas duct ducts drop drops stained jerker gland glands"):
        return True
    return not _is_verb(place) and (_near(place, _WEEPING) or _among(place.word(1), "rolled fell ran trickled"))


def _used_is_habit(place: Place) -> bool:
    """`used to go` and `is used to the cold`, but not `is used to cut`."""
    if place.word(1) != "to":
        return False
    if _among(place.word(place.previous), "get gets got getting gotten grew grown become became"):
        return True
    if place.kind(place.previous) == Class.BE:
        is_person = _among(place.word(place.previous), "i'm am you're we're he's she's")
        return is_person or place.kind(2) not in (Class.VERB, Class.NOUN, Class.ADVERB, Class.ADJECTIVE, Class.BE)
    if place.kind(place.previous) in (Class.PLURAL_SUBJECT, Class.SINGULAR_SUBJECT) or place.word(2) == "be":
        return True
    return place.kind(-1) != Class.EDGE and not place.has_verb(-1) and not place.moved(2).has_verb(1)


def _wound_is_past(place: Place) -> bool:
    before = place.kind(place.previous)
    if before in (Class.TO, Class.MODAL, Class.ARTICLE, Class.ADJECTIVE, Class.DETERMINER, Class.PREPOSITION):
        return False
    if _among(place.word(1), "up down around round through its back") or _among(place.word(-1), "tightly loosely"):
        return True
    return before in (Class.BE, Class.HAVE, Class.SINGULAR_SUBJECT, Class.PLURAL_SUBJECT) or _is_verb(place, -1)


def _dove_is_past(place: Place) -> bool:
    if place.kind(-1) in (*_MODIFIERS, Class.PREPOSITION):
        return False
    has_subject = place.kind(place.previous) in (Class.SINGULAR_SUBJECT, Class.PLURAL_SUBJECT, Class.RELATIVE)
    return has_subject or _among(place.word(1), "into in off down under for to toward towards headfirst deep straight")


def _minute_is_tiny(place: Place) -> bool:
    if _among(place.word(1), "amount amounts quantity quantities detail details particles traces differences fraction"):
        return place.word(-1) != "last"
    if place.kind(place.previous) in (Class.BE, Class.DEGREE, Class.LINKING) or _among(place.word(-1), "most more"):
        return place.word(1) != "by"
    is_timed = place.kind(-1) in (Class.NUMBER, Class.ARTICLE) or _among(place.word(-1), "last first per")
    return not is_timed and (place.kind(1) in (Class.PLURAL, Class.ADJECTIVE) or place.word(-1) == "of")


def _content_is_pleased(place: Place) -> bool:
    is_predicate = place.kind(place.previous) in (Class.BE, Class.LINKING, Class.DEGREE)
    is_predicate |= place.inverted_auxiliary == Class.BE and place.kind(place.previous) not in _NOUNS
    opens_phrase = place.kind(place.previous) == Class.EDGE and _among(place.word(1), "with to")
    is_reflexive = place.word(1).endswith(("self", "selves")) and place.word(2) == "with"
    return (is_predicate and place.kind(1) not in _NOUNS) or opens_phrase or is_reflexive


def _live_is_verb(place: Place) -> bool:
    if _among(place.word(1), """music album albums show shows performance performances broadcast coverage stream concert
            recording action version audience television chat ammunition"""):  # fmt: skip
        return False
    has_home = _among(place.word(1), _HOMES)
    return place.word(-1) == "long" or _is_verb(place, 2 if has_home else -1 if place.kind(1) in _NOUNS else 0.5)


def _close_is_verb(place: Place) -> bool:
    is_near = _among(place.word(1), "to by enough behind together") and place.kind(place.previous) != Class.MODAL
    is_end = place.kind(-1) == Class.ARTICLE and (place.word(1) == "of" or place.kind(1) == Class.EDGE)
    return is_end or _is_verb(place, -4 if is_near else 1 if _among(place.word(1), "at on down early") else 0)


def _wind_is_verb(place: Place) -> bool:
    has_path = _among(place.word(1), "up down around through its their along back") and place.kind(-1) != Class.ARTICLE
    return _is_verb(place, 1.5 if has_path else -2)


def _upset_is_late_stressed(place: Place) -> bool:
    """The adjective sounds like the verb."""
    is_noun = place.kind(-1) in (Class.ARTICLE, Class.ADJECTIVE) and "'" not in place.word(-1)
    return not is_noun or place.word(1) == "stomach"


SENSES: dict[str, Callable[[Place], bool]] = {
    **dict.fromkeys(("read", "misread", "reread", "proofread"), _read_is_past),
    **dict.fromkeys(("bow", "bows"), _bow_is_bending),
    **dict.fromkeys(("wind", "winds"), _wind_is_verb),
    **dict.fromkeys(("sow", "sows"), lambda place: not _is_verb(place, 2.5)),
    "blessed": lambda place: _is_attributive(place) or _among(place.word(1), "virgin sacrament be are"),
    "learned": _is_attributive,
    "aged": lambda place: place.kind(-1) == Class.ARTICLE and place.kind(1) != Class.NUMBER,
    "bass": lambda place: _near(place, _FISH) and not _near(place, "guitar drums band player vocals"),
    "close": _close_is_verb,
    "content": _content_is_pleased,
    "does": lambda place: _near(place, "deer bucks fawn fawns stags") and not _is_verb(place, 1),
    "dove": _dove_is_past,
    "invalid": lambda place: (
        place.kind(-1) == Class.ARTICLE and place.kind(1) not in (*_NOUNS, Class.ADJECTIVE, Class.ING)
    ),
    "lead": _lead_is_metal,
    "live": _live_is_verb,
    "lives": lambda place: _is_verb(place, 2 if _among(place.word(1), _HOMES) else 0),
    "minute": _minute_is_tiny,
    "row": _row_is_quarrel,
    "tear": _tear_is_wept,
    "tears": lambda place: _is_verb(place, -1) or _among(place.word(-1), "muscle ligament"),
    "upset": _upset_is_late_stressed,
    "used": _used_is_habit,
    "wound": _wound_is_past,
}
