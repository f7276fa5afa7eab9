"""A coarse class for any word, from lists of common words, its ending, and the dictionary's related words."""

from enum import Enum, auto
from functools import lru_cache

from synth.text.english.dictionary import bundled_dictionary


class WordClass(Enum):
    EDGE = auto()  # of a phrase
    ARTICLE = auto()  # and whatever else must be followed by its noun: my, every, John's
    DETERMINER = auto()  # may also stand alone: this, some, her
    PLURAL_DETERMINER = auto()  # may also be a plural subject: these, both, many
    NUMBER = auto()
    PREPOSITION = auto()
    PARTICLE = auto()
    TO = auto()
    MODAL = auto()  # and `do`, `please` and `let's`: a bare verb follows
    BE = auto()
    LINKING = auto()  # seem, stay: an adjective follows
    HAVE = auto()
    PLURAL_SUBJECT = auto()  # and `I`: its verb has no -s
    SINGULAR_SUBJECT = auto()
    OBJECT = auto()
    COORDINATOR = auto()
    SUBORDINATOR = auto()
    THAT = auto()
    RELATIVE = auto()
    ADVERB = auto()
    DEGREE = auto()
    ADJECTIVE = auto()
    VERB = auto()  # in its bare form
    VERB_S = auto()
    PAST = auto()  # tense or participle
    ING = auto()
    PLURAL = auto()  # or a verb in -s that is not listed
    NOUN = auto()  # or anything unknown


_VERBS = """accept add allow appear apply arrive ask avoid become begin believe bring build buy carry choose come
consider contain continue create decide depend describe destroy develop eat enjoy enter exist expect explain find
follow forget get give go grow happen hear help hold improve include indicate involve keep know learn leave let lose
make meet need occur offer open pay prefer prevent provide put receive reduce remember remove require save say see sell
send show sing sit speak spend suggest take teach tell think try understand want wear write"""
_LISTED = {
    WordClass.ARTICLE: "a an the my your his its our their no every another whose",
    WordClass.DETERMINER: "this each any her much such either neither enough more less little own other",
    WordClass.PLURAL_DETERMINER: "these those both all many several few most some",
    WordClass.NUMBER: """one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
        sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand
        million billion""",
    WordClass.PREPOSITION: """of in on at by for from with without into onto about above across against along among
        around as behind below beneath beside between beyond despite during inside near outside over per than through
        throughout toward towards under upon via within like after before since until including""",
    WordClass.PARTICLE: "up down out off away back apart together aloud",
    WordClass.TO: "to",
    WordClass.MODAL: """will would can cannot could shall should may might must do does did don't doesn't didn't won't
        wouldn't can't couldn't shouldn't mustn't please let's gonna wanna""",
    WordClass.BE: """be am is are was were been being isn't aren't wasn't weren't it's that's there's here's what's
        who's he's she's i'm""",
    WordClass.LINKING: """seem seems seemed stay stays stayed remain remains remained feel feels felt look looks looked
        became becomes sounds sounded""",
    WordClass.HAVE: "have has had having haven't hasn't hadn't",
    WordClass.PLURAL_SUBJECT: "i you we they",
    WordClass.SINGULAR_SUBJECT: """he she it someone somebody anyone anybody everyone everybody nobody something
        anything everything nothing""",
    WordClass.OBJECT: "me him us them myself yourself himself herself itself ourselves yourselves themselves",
    WordClass.COORDINATOR: "and or but nor",
    WordClass.SUBORDINATOR: "if because although though unless while whether when where why how what whereas",
    WordClass.THAT: "that",
    WordClass.RELATIVE: "who which",
    WordClass.ADVERB: """not never always often also still just already ever even sometimes seldom now then soon again
        once twice here there today tomorrow yesterday tonight thus therefore however instead otherwise perhaps maybe
        later likewise upwards yet well rather only almost alone abroad somewhere anywhere everywhere nearby
        forever""",
    WordClass.DEGREE: "very too so quite fairly extremely pretty highly relatively",
    WordClass.ADJECTIVE: """good better best bad worse worst new old big small large long short high low great huge
        first second third last next same main major minor early late daily weekly monthly yearly lovely friendly
        likely costly elderly deadly lonely ugly silly holy full whole free real true false poor rich strong weak heavy
        light hard easy fresh clear common private recent current further future previous particular similar
        single double simple wide deep dark hot cold warm young red green blue black white brown gray grey yellow
        sharp slight brief quick slow rapid steady fair fine nice proper entire modern foreign human key top""",
    WordClass.VERB: _VERBS,
    WordClass.PAST: """ate began begun bought broke broken brought built came caught chose chosen done drew drawn drove
        driven fell fallen flew forgot found gave given gone got grew grown heard held hid kept knew known laid lay
        hurt led left lost made meant met paid ran rose said sang sat saw seen sent shown sold spent spoke spoken stood
        stolen struck taken taught thought threw told took understood went woke won wore worn wrote written""",
    WordClass.PLURAL: "people children men women police others staff cattle teeth feet mice",
    WordClass.NOUN: """family supply assembly ally rally reply july italy thing king ring spring string wing morning
        evening building ceiling wedding speed seed news series species gas lens physics""",
}
_CLASSES = {word: kind for kind, words in _LISTED.items() for word in words.split()}
_CLITICS = {"'ll": WordClass.MODAL, "'d": WordClass.MODAL, "'ve": WordClass.HAVE, "'re": WordClass.BE}
_ADJECTIVE_ENDINGS = ("ous", "ful", "less", "able", "ible", "ical", "ional", "ic", "ish")
_ENDINGS_OF_SOME_ADJECTIVES = ("al", "ive", "ent", "ant", "ary", "ar", "ate", "id", "te", "re", "ct")


@lru_cache(maxsize=4096)
def word_class(word: str) -> WordClass:
    """The likeliest class of a `word` in lower case, whatever its context. The empty word is a phrase's edge."""
    if not word:
        return WordClass.EDGE
    if word in _CLASSES:
        return _CLASSES[word]
    if "'" in word[1:]:
        return _CLITICS.get(word[word.rindex("'") :], WordClass.ARTICLE if word.endswith("'s") else WordClass.NOUN)
    if len(word) < 4:
        return WordClass.NOUN
    if word.endswith("s") and not word.endswith(("ss", "us", "is")):
        stems = word[:-1], word.removesuffix("es"), word.removesuffix("ies") + "y"
        return WordClass.VERB_S if WordClass.VERB in map(_CLASSES.get, stems) else WordClass.PLURAL
    for ending, kind in (("ly", WordClass.ADVERB), ("ed", WordClass.PAST), ("ing", WordClass.ING)):
        if word.endswith(ending):
            return kind
    has_adverb = word.endswith(_ENDINGS_OF_SOME_ADJECTIVES) and word + "ly" in bundled_dictionary()
    is_superlative = word.endswith("est") and WordClass.ADJECTIVE in map(
        _CLASSES.get, (word[:-2], word[:-3], word[:-4])
    )
    return WordClass.ADJECTIVE if has_adverb or is_superlative or word.endswith(_ADJECTIVE_ENDINGS) else WordClass.NOUN
