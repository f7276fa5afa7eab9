"""Phones from IPA symbols, and eSpeak's output as such phones. None of this needs the program."""

import numpy as np
import pytest

from synth.text.espeak.output import read_output
from synth.text.espeak.syllables import syllables_of
from synth.text.ipa import IpaPhones, ipa_phone, nearest_phone, parts_of
from synth.text.languages import phone_set


@pytest.mark.parametrize("language", ["cs", "hi", "ta", "tr"])
def test_classes_agree_with_the_tables_of_our_own_languages(language):
    for phone in phone_set(language).speech:
        derived = ipa_phone(IpaPhones.of().resolve(phone.ipa)[0])
        assert (derived.is_vowel, derived.voiced) == (phone.is_vowel, phone.voiced), phone
        # Tables differ on the height of vowels, and on whether a raised trill is a fricative.
        assert derived.manner == phone.manner or phone.is_vowel or "r̝" in phone.ipa, phone


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("t͡ʃ", ("tʃ", None)),
        ("ˈa", ("a", True)),
        ("e0", ("e", False)),
        ("g", ("ɡ", None)),
        ("a\u0303", ("ã", None)),
        ("c\u0327", ("ç", None)),
        ("sil", ("pau", None)),
        ("la", None),
        ("AH0", None),
        ("ː", None),
        ("1", None),
    ],
)
def test_a_label_is_one_phone_or_none(label, expected):
    assert IpaPhones.of().resolve(label) == expected


@pytest.mark.parametrize(
    ("missing", "nearest"),
    [("pʰ", "p"), ("ɛ̃", "ɛ"), ("tː", "t"), ("ɪ", "i"), ("ŋ", "ɲ"), ("a²", "a"), ("ɹ", "ɾ"), ("yː", "y")],
)
def test_the_nearest_phone_is_the_one_a_phonetician_would_take(missing, nearest):
    recorded = IpaPhones.of(
        ["a", "e", "ɛ", "i", "iː", "y", "o", "u", "p", "b", "t", "d", "k", "s", "m", "n", "ɲ", "l", "ɾ", "j"]
    )
    assert missing not in recorded
    assert nearest_phone(missing, recorded.speech) == nearest


def test_compounds_come_apart_with_their_tone():
    assert [parts_of(name) for name in ("tʃʰ", "ɐ̃ʊ̃", "ai²", "aː")] == [["t", "ʃʰ"], ["ɐ̃", "ʊ̃"], ["a²", "i²"], ["aː"]]


@pytest.mark.parametrize(
    ("language", "output", "expected"),
    [
        ("es", "ˈa_β_ɾ_j_o a_t_l_ˈa_s ˈe_k_s_t_ɾ_a", "'a.βɾjo at.'las 'eks.tɾa"),
        ("fr", "l_ə- (en)_w_iː_k_ˈɛ_n_d_(fr) p_y_ˈi", "lə wiː.'kɛnd 'pɥi"),
        ("de", "d_ˈ??_ç", "'dʊɾç"),
        ("en", "b_ˈʌ_ʔ_n̩ k_ˈɑːɹ", "'bʌ.ʔn̩ 'kɑːɹ"),
        ("cmn", "n_ˈiɜ_ ts.h_ˈi.5_ ˈonɡ1", "'ni³ 'tʂʰi⁵ 'o¹ŋ"),
        ("it", "r_ˈo_ss_o", "'ro.sːo"),
        ("ky", "tS_ˈa_N", "'tʃaŋ"),
    ],
)
def test_espeaks_notation_becomes_syllables_of_ipa(language, output, expected):
    transcript = read_output(output, language)
    words = (".".join("'" * s.stressed + "".join(s.phones) for s in syllables_of(word)) for word in transcript.words)
    assert (" ".join(words), transcript.unknown) == (expected, "")


def test_any_output_gives_known_phones_and_loses_none_in_syllables():
    rng, symbols = np.random.default_rng(0), [*"aeiɛɜptksʃnrlj__  ˈːʰʲ-.1?#☃", "\u0303", "\u0329", "\u032f", "(en)"]
    assert read_output("a_☃", "es").unknown == "☃"
    for number in range(1000):
        for word in read_output("".join(rng.choice(symbols, 12)), ("es", "vi")[number % 2]).words:
            assert all(IpaPhones.of().resolve(sound.phone) == (sound.phone, None) for sound in word)
            assert [p for syllable in syllables_of(word) for p in syllable.phones] == [sound.phone for sound in word]
