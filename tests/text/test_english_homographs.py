import re
from pathlib import Path

import pytest

from synth.text.english.dictionary import bundled_dictionary
from synth.text.english.frontend import EnglishFrontEnd
from synth.text.english.homograph_table import READINGS
from synth.text.english.phones import PHONES
from synth.text.english.syllables import syllabify
from synth.text.markup import read_text

ENGLISH = EnglishFrontEnd()
MARKED = re.compile(r"(?<!\w)([+-])(\w+)")


def word_in(text, word, reader=ENGLISH):
    return next(found for sentence in read_text(text, reader)[0] for found in sentence.words if found.text == word)


@pytest.mark.parametrize(
    ("text", "word", "phones"),
    [
        ("Close the lid.", "close", "k l ow z"),
        ("The shop is close.", "close", "k l ow s"),
        ("Record a greeting.", "record", "r ih k ao r d"),
        ("The show is live.", "live", "l ay v"),
        ("Several lives changed.", "lives", "l ay v z"),
        ("Ann lives here.", "lives", "l ih v z"),
        ("Walls separate them.", "separate", "s eh p er ey t"),
        ("Steps:\n1. **Close** the lid\n2. Wait", "close", "k l ow z"),
        ("<speak>Please <emphasis>close</emphasis> it.</speak>", "close", "k l ow z"),
    ],
)
def test_phones(text, word, phones):
    assert " ".join(word_in(text, word).phones) == phones


def test_everyday_sentences():
    wrong = []
    for line in Path(__file__).with_name("homograph_sentences.txt").read_text().splitlines()[1:]:
        sign, word = MARKED.search(line).groups()
        form = getattr(READINGS[word.lower()], "marked" if sign == "+" else "plain")
        if word_in(MARKED.sub(r"\2", line), word.lower()).syllables != syllabify(form.phones, form.stresses):
            wrong.append(line)
    assert wrong == []


def test_readings_have_the_consonants_of_the_dictionary():
    def consonants(phones):
        voiceless = {"z": "s", "dh": "th", "d": "t", "er": "r"}  # a homograph's readings may differ in voicing
        return [voiceless.get(p, p) for p in phones if p == "er" or not (PHONES[p].is_vowel or p in "wy")]

    for word, homograph in READINGS.items():
        listed = [consonants(phones) for phones in bundled_dictionary().lookup(word)]
        assert (
            not listed or consonants(homograph.plain.phones) in listed or consonants(homograph.marked.phones) in listed
        )


def test_an_aligner_may_choose_either_reading():
    assert {word.phones[1] for word in ENGLISH.variants(word_in("They lead.", "lead"))} == {"iy", "eh"}
    assert {"lead", "records", "estimate"} <= ENGLISH.homographs


def test_the_lexicon_wins(tmp_path):
    (tmp_path / "lexicon.txt").write_text("close k l uw1 s\n")
    assert word_in("Close the lid.", "close", EnglishFrontEnd(tmp_path / "lexicon.txt")).phones == ("k", "l", "uw", "s")
