import subprocess
import sys
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth.errors import CostlearnWarning
from synth.text.english.analogy import Analogy
from synth.text.english.dictionary import Dictionary
from synth.text.english.frontend import EnglishFrontEnd
from synth.text.english.phones import PHONES
from synth.text.frontend import PhraseType

ENGLISH = EnglishFrontEnd()
PIECES = [
    *"0129 .,:/-'$%#@\n",
    "12",
    "00",
    "2020",
    "am",
    "March ",
    "St",
    "I",
    "A",
    "s",
    "km",
    "th",
    "é",
    "½",
    "İ",
    *"*_`[]()<>|&;\\²Ω·",
    "000",
    " BC",
    "use ",
    "read ",
    "what ",
    "?",
]


def words(text, front_end=ENGLISH):
    return [word for sentence in front_end.sentences(text) for word in sentence.words]


def shown(word):
    return " . ".join("'" * syllable.stressed + " ".join(syllable.phones) for syllable in word.syllables)


def with_lexicon(tmp_path, text):
    (tmp_path / "lexicon.txt").write_text(text, encoding="utf-8")
    return EnglishFrontEnd(tmp_path / "lexicon.txt")


def test_punctuation_gives_sentences_and_phrases():
    sentences = ENGLISH.sentences("Well, is it Dr. Lee? Yes, ... it is,")
    assert [[(len(phrase.words), phrase.type) for phrase in sentence.phrases] for sentence in sentences] == [
        [(1, PhraseType.CONTINUING), (4, PhraseType.QUESTION)],
        [(1, PhraseType.CONTINUING), (2, PhraseType.STATEMENT)],
    ]
    assert ENGLISH.sentences(" ... ?") == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("about", "ax . 'b aw t"),
        ("butter", "'b ah . t er"),
        ("extra", "'eh k . s t r ax"),
        ("singer", "'s ih ng . er"),
        ("photography", "f ax . 't aa . g r ax . f iy"),
        ("café", "k ax . 'f ey"),
        ("Pearce's", "'p ih r . s ih z"),
        ("unmuted", "'ah n . 'm y uw . t ih d"),
        ("nightglow", "'n ay t . 'g l ow"),
        ("blick", "'b l ih k"),
        ("snorping", "'s n ao r . p ih ng"),
    ],
)
def test_syllables_and_stress(text, expected):
    assert [shown(word) for word in words(text)] == [expected]


@pytest.mark.parametrize(
    ("text", "index", "expected"),
    [
        ("the pear", 0, "dh ax"),
        ("the hour", 0, "dh iy"),
        ("the FBI", 0, "dh iy"),
        ("a cup of tea", 2, "ax v"),
        ("made of", 1, "'ah v"),
        ("a plan", 0, "ax"),
        ("plan A works", 1, "'ey"),
        ("to use", 1, "'y uw z"),
        ("no use", 1, "'y uw s"),
        ("has read", 1, "'r eh d"),
    ],
)
def test_neighbours_choose_the_form(text, index, expected):
    assert shown(words(text)[index]) == expected


def test_analogy_joins_pieces_of_known_words():
    dictionary = Dictionary(["phone F OW N", "photo F OW T OW", "coat K OW T", "moat M OW T"])
    assert Analogy(dictionary).pronounce("phoat") == ("f", "ow", "t")


def test_variants_start_with_the_word_itself():
    the = words("the end")[0]
    assert ENGLISH.variants(the)[0] == the
    assert [word.phones for word in ENGLISH.variants(the)[:2]] == [("dh", "iy"), ("dh", "ax")]
    assert {word.phones[0] for word in ENGLISH.variants(words("either")[0])} == {"iy", "ay"}


def test_the_lexicon_wins_over_normalising(tmp_path):
    lexicon = "SQL s iy1 k w ax l\nC++ s iy p\nDr. d aa k\nH.323 ey ch\nkg k ey1 jh iy1\n你好 n iy hh aw\n"
    spoken = words("Dr. Lee: SQL's (C++), H.323, 5 kg 你好.", with_lexicon(tmp_path, lexicon))
    assert [word.text for word in spoken] == ["dr.", "lee", "sql's", "c++", "h.323", "five", "kg", "你好"]
    assert shown(spoken[2]) == "'s iy . k w ax l z"


def test_the_lexicon_wins_over_the_dictionary_with_its_stress(tmp_path):
    front_end = with_lexicon(tmp_path, "THE DH IY1\nEITHER AY0 DH ER1\nEITHER(2) EY1 DH ER0\nmarch m aa1 ch\n")
    the, either, march, third = words("the either March 3", front_end)
    assert [shown(the), shown(march), third.text] == ["'dh iy", "'m aa ch", "third"]
    assert [shown(word) for word in front_end.variants(either)] == ["ay . 'dh er", "'ey . dh er"]


def test_an_acronym_in_the_lexicon_leaves_the_ordinary_word(tmp_path):
    front_end = with_lexicon(tmp_path, "IT AY1 T IY1\n")
    ordinary, acronym = words("it IT", front_end)
    assert (ordinary.phones, acronym.phones) == (("ih", "t"), ("ay", "t", "iy"))
    assert front_end.variants(acronym) == [acronym]


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_known_phones(text):
    known = {phone.name for phone in PHONES.speech}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CostlearnWarning)
        sentences = ENGLISH.sentences(text)
    for sentence in sentences:
        assert sentence.phrases[-1].type != PhraseType.CONTINUING
        assert all(phrase.words for phrase in sentence.phrases)
        for word in sentence.words:
            assert word.text and word.text == word.text.lower()
            for variant in ENGLISH.variants(word):
                assert variant.phones and set(variant.phones) <= known


def test_plain_text_imports_nothing_heavy():
    script = (
        "import sys; from synth.text.english.frontend import EnglishFrontEnd;"
        "EnglishFrontEnd().sentences('Hello there.'); print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numba", "scipy", "torch", "sklearn", "pandas", "pocketsphinx", "markdown_it"} & set(modules.split())
