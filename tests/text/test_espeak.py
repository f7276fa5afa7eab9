"""The front end on the real eSpeak NG. The paragraphs and the expected readings are model-written."""

import subprocess
import unicodedata
import warnings
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import pytest

from costlearn.judges.words import count_errors
from synth import CostlearnError, CostlearnWarning
from synth.text.espeak.program import installed_espeak
from synth.text.frontend import PhraseType
from synth.text.languages import front_end, has_front_end, phone_set, read_by

PARAGRAPHS = dict(row.split("\t") for row in Path(__file__).with_name("paragraphs.tsv").read_text("utf-8").splitlines())


@pytest.fixture(autouse=True)
def espeak(program):
    return program("espeak-ng", "espeak-ng")


@pytest.fixture
def in_its_place(tmp_path, monkeypatch):
    """Puts a shell script before the real program on the PATH."""

    def install(script):
        (path := tmp_path / "bin" / "espeak-ng").parent.mkdir()
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("PATH", str(path.parent), prepend=":")

    return install


def words_of(text, language, lexicon=None):
    return [word for sentence in front_end(language, lexicon).sentences(text) for word in sentence.words]


def said(text, language, lexicon=None):
    words = words_of(text, language, lexicon)
    return " ".join(".".join("'" * s.stressed + "".join(s.phones) for s in word.syllables) for word in words)


def letters(ipa):
    ipa = ipa.replace("s.", "ʂ").replace("ʰ", "h")
    return [c for c in unicodedata.normalize("NFD", ipa) if unicodedata.category(c) in ("Ll", "Lo")]


def test_the_paragraphs_are_in_many_scripts():
    assert len({unicodedata.name(text[0]).split()[0] for text in PARAGRAPHS.values()}) == 9


@pytest.mark.parametrize("language", PARAGRAPHS)
def test_a_paragraph_is_read_with_no_unknown_phone(espeak, language):
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # whatever is skipped or unknown is warned of
        sentences = front_end(language).sentences(PARAGRAPHS[language])
    assert [s.phrases[-1].type for s in sentences] == [PhraseType.STATEMENT, PhraseType.STATEMENT, PhraseType.QUESTION]
    assert sum(len(sentence.phrases) for sentence in sentences) > 3
    known, words = phone_set(language), [word for sentence in sentences for word in sentence.words]
    phones = [known[name] for word in words for name in word.phones]
    assert all(phone.place != "none" for phone in phones)
    assert 0.3 < np.mean([phone.is_vowel for phone in phones]) < 0.6
    assert np.mean([any(syllable.stressed for syllable in word.syllables) for word in words]) > 0.4
    # Against the program's own reading of the whole paragraph, which none of our code has split or parsed.
    command = [espeak, "-q", "--ipa", "-v", installed_espeak().voices[read_by(language)["voice"]].file]
    whole = subprocess.run(command, input=PARAGRAPHS[language].encode(), capture_output=True, check=True).stdout
    ours = letters("".join(phone.ipa for phone in phones))
    assert SequenceMatcher(None, ours, letters(whole.decode()), autojunk=False).ratio() > 0.88


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("es", "La ciudad abre", "la θju.'ðað 'a.βɾe"),
        ("es-MX", "cinco", "'sin.ko"),
        ("fr", "les amis, les chats", "lez a.'mi le 'ʃa"),
        ("fr-CA", "parce que tout", "paʁs kə 'tu"),  # one word to eSpeak
        ("pt_BR", "dia", "'dʒi.æ"),
    ],
)
def test_words_have_syllables_stress_and_their_neighbours_effects(language, text, expected):
    assert said(text, language) == expected


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("es", "¿El Dr. Ruiz tiene 25? Sí: a -2 grados.", "el dr ruiz tiene veinticinco ? sí , a menos dos grados ."),
        ("fr", "M. Roy paie 2 000 € à 9h. Bien !", "monsieur roy paie deux mille € à neuf heures . bien ."),
        ("de", "Am 3. Mai kam er.\n\n# Ende", "am 3 mai kam er . ende ."),
        ("es", "**Pan** &amp; [sal](http://sal.example)", "pan & sal ."),
        ("uk", "Це пʼятниця", "це п'ятниця ."),
        ("pa", "ਈਮੇਲ", "ਈਮੇਲ ."),  # a loan, which eSpeak gives English phones
        ("it", "Costa 3,50 (circa) - no?", "costa 3,50 , circa , no ?"),
    ],
)
def test_punctuation_makes_phrases_but_not_inside_numbers_and_abbreviations(language, text, expected):
    phrases = [phrase for sentence in front_end(language).sentences(text) for phrase in sentence.phrases]
    assert " ".join(f"{' '.join(w.text for w in p.words)} {',.?'[p.type]}" for p in phrases) == expected


def test_a_long_phrase_loses_no_word():
    assert said("casa perro " * 200, "es").split() == ["'ka.sa", "'pe.ro"] * 200
    assert len(words_of("777777 " * 60, "es")) == 60 * len(words_of("777777", "es"))
    assert said("777777 " * 60, "es").count("θj") == 60 * 2


def test_the_aligner_may_drop_a_liaison_but_not_say_a_letters_name():
    reader = front_end("fr")
    assert ["".join(v.phones) for v in reader.variants(words_of("les amis", "fr")[0])] == ["lez", "le"]
    assert [v.phones for v in front_end("ru-espeak").variants(words_of("в доме", "ru-espeak")[0])] == [("v",)]


def test_a_lexicon_wins(tmp_path):
    (path := tmp_path / "lexicon.txt").write_text(
        "Ubuntu u b u n t u\nC++ ˈs e p l y s\nUbuntu(2) y b ɛ̃ t y\n", "utf-8"
    )
    assert said("le C++ d'Ubuntu est bon", "fr", path) == "lə 'se.plys d u.bun.'tu ɛ 'bɔ̃"
    reader, (word, other) = front_end("fr", path), words_of("ubuntu va", "fr", path)
    assert ["".join(v.phones) for v in reader.variants(word)] == ["ubuntu", "ybɛ̃ty"]
    assert (reader.is_listed(word), reader.is_listed(other)) == (True, False)
    path.write_text("日本 n i h o ŋ\n", "utf-8")
    assert said("日本", "ja", path) == "'ni.hoŋ"
    path.write_text("sol s o l\nluna L UW N AH\n")
    with pytest.raises(CostlearnError, match=r"line 2: 'L' in the entry for 'luna'"):
        front_end("es", path)


@pytest.mark.parametrize(("language", "text"), [("ja", "日本 です"), ("es", "北京 hoy")])
def test_a_script_that_espeak_would_only_name_is_skipped_with_a_warning(language, text):
    with pytest.warns(CostlearnWarning, match=f"Skipped.*'{text[0]}'"):
        assert [word.text for word in words_of(text, language)] == text.split()[1:]


@pytest.mark.filterwarnings("ignore::synth.CostlearnWarning")
def test_text_is_data_on_standard_input(espeak, in_its_place, tmp_path):
    expected = said("w casa, sol. luna, mar", "es")
    in_its_place(f'echo "$@" >> {tmp_path}/arguments; tee -a {tmp_path}/input | {espeak} "$@"')
    assert said("-w casa [[sol]]. <luna>\x01\x00, mar\ud800", "es") == expected
    assert "casa" not in (tmp_path / "arguments").read_text()
    assert "casa" in (sent := (tmp_path / "input").read_text())
    assert not set(sent) & set("[]<>\x01\x00")
    assert installed_espeak().transcribe(["[[sol]]\nmar"], installed_espeak().voices["es"])[0].count("ˈ") == 2


def test_a_word_that_crashes_the_program_costs_only_itself(espeak, in_its_place):
    in_its_place(
        f'text=$(cat; echo .); case "$text" in *bomba*) exit 139;; esac; printf %s "${{text%.}}" | {espeak} "$@"'
    )
    with pytest.warns(CostlearnWarning, match="Skipped.*'bomba'"):
        assert said("una bomba roja", "es") == said("una roja", "es")


@pytest.mark.parametrize(("arguments", "cause"), [("*", "does not answer as"), ("-q", "fails to read Spanish")])
def test_a_broken_program_is_one_clear_error(cli, espeak, in_its_place, arguments, cause):
    in_its_place(f'case "$1" in {arguments}) echo no data >&2; exit 1;; esac; exec {espeak} "$@"')
    cli("inspect", "text", "hola", "--language", "es").refused(cause, "no data", "Install")


def test_our_own_codes_keep_their_meaning(cli, monkeypatch, tmp_path):
    assert [has_front_end(code) for code in ("ru", "und", "ru-espeak", "xx", "../es", "-w")] == [0, 0, 1, 0, 0, 0]
    assert (read_by("cs"), read_by("cs-espeak")["voice"], read_by("en-espeak")["voice"]) == ({}, "cs", "en-gb")
    cli("inspect", "text", "hi", "--language", "en-US").refused("en-US-espeak")
    cli("inspect", "text", "да", "--language", "ru").refused("cannot be read", "ru-espeak")
    assert cli("inspect", "text", "año", "--language", "es", "--json").json["words"][0]["ipa"] == ["a", "ɲ", "o"]
    monkeypatch.setenv("PATH", str(tmp_path))
    cli("inspect", "text", "hola", "--language", "es").refused("apt install espeak-ng")


def test_word_errors_do_not_count_digits_against_their_words():
    assert count_errors("Vingt-cinq ans, c'est l'été.", "25 ans c’est l'été", "fr-CA") == (0, 5)
    assert count_errors("Son las nueve", "Son las 8.", "es") == (1, 3)


@pytest.mark.filterwarnings("ignore::synth.CostlearnWarning")
@pytest.mark.parametrize("language", ["fr", "th"])
def test_any_text_gives_whole_sentences(language):
    rng, reader = np.random.default_rng(0), front_end(language)
    pieces = [*" \n.,?-'[]<&%$/09éßñяกั你😀\u200d\u0301\x01", "les ", "eau", " ", "M. ", "1 000", "x" * 70]
    for _ in range(8):
        for sentence in reader.sentences("".join(rng.choice(pieces, 80))):
            assert sentence.phrases[-1].type != PhraseType.CONTINUING
            assert all(phrase.words for phrase in sentence.phrases)
            assert all(word.text and word.phones for word in sentence.words)
