"""Phones whose classes follow from their IPA symbols, for a language with no fixed list of them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from synth.text.phones import STRESS_MARKS, Phone, PhoneSet, phone_table, special_phone

_CHART = """
i close front +; y close front + round; ɪ close front + lax; ʏ close front + lax round; ɨ close central +
ʉ close central + round; ᵻ close central + lax; ɯ close back +; u close back + round; ʊ close back + lax round
e mid front +; ø mid front + round; ɛ mid front + lax; œ mid front + lax round; ə mid central +
ɘ mid central + raised; ɵ mid central + round; ɜ mid central + lax; ɞ mid central + lax round
ɚ mid central + rhotic; ɝ mid central + lax rhotic; ɤ mid back +; o mid back + round; ʌ mid back + lax
ɔ mid back + lax round; æ open front +; ɶ open front + round; a open central +; ɐ open central + lax
ɑ open back +; ɒ open back + round
p stop labial -; b stop labial +; t stop alveolar -; d stop alveolar +; ʈ stop retroflex -; ɖ stop retroflex +
c stop palatal -; ɟ stop palatal +; k stop velar -; ɡ stop velar +; q stop uvular -; ɢ stop uvular +
ʔ stop glottal -; ɓ stop labial + implosive; ɗ stop alveolar + implosive; ʄ stop palatal + implosive
ɠ stop velar + implosive; ɸ fricative labial - bilabial; β fricative labial + bilabial; f fricative labial -
v fricative labial +; θ fricative dental -; ð fricative dental +; s fricative alveolar - sibilant
z fricative alveolar + sibilant; ʃ fricative postalveolar - sibilant; ʒ fricative postalveolar + sibilant
ʂ fricative retroflex - sibilant; ʐ fricative retroflex + sibilant; ɕ fricative palatal - sibilant
ʑ fricative palatal + sibilant; ç fricative palatal -; ʝ fricative palatal +; x fricative velar -
ɣ fricative velar +; ɧ fricative velar - round; χ fricative uvular -; ħ fricative glottal - pharyngeal
ʕ fricative glottal + pharyngeal; h fricative glottal -; ɦ fricative glottal +; ɬ fricative alveolar - lateral
ɮ fricative alveolar + lateral; m nasal labial +; ɱ nasal labial + dental; n nasal alveolar +
ɳ nasal retroflex +; ɲ nasal palatal +; ŋ nasal velar +; ɴ nasal uvular +; r liquid alveolar + rhotic trill
ɾ liquid alveolar + rhotic; ɹ liquid postalveolar + rhotic; ɽ liquid retroflex + rhotic
ɻ liquid retroflex + rhotic open; ʀ liquid uvular + rhotic trill; ʁ liquid uvular + rhotic
l liquid alveolar + lateral; ɫ liquid alveolar + lateral velarised; ɺ liquid alveolar + lateral rhotic
ɭ liquid retroflex + lateral; ʎ liquid palatal + lateral; ʟ liquid velar + lateral; ʋ glide labial +
w glide labial + round; ʍ glide labial - round; j glide palatal +; ɥ glide palatal + round; ɰ glide velar +
"""
_LETTERS = {
    phone.name: phone
    for phone in phone_table("\n".join(f"{row.split()[0]} {row}" for row in re.split("[;\n]", _CHART.strip())))
}
_SYLLABIC, _VOICELESS, _NOT_SYLLABIC = "\u0329", "\u0325\u030a", "\u032f"
_MARKS = {"ː": "long", "ʰ": "aspirated", "ʱ": "aspirated", "ʲ": "soft", "ʷ": "round", "ˠ": "velarised"}
_MARKS |= {"ˤ": "pharyngeal", "ʼ": "ejective", "˞": "rhotic", "ᵝ": "compressed", "\u0303": "nasal"}
_MARKS |= {_SYLLABIC: "syllabic", _NOT_SYLLABIC: "glide", "\u032a": "dental", "\u033a": "apical", "\u033b": "laminal"}
_MARKS |= {"\u031d": "raised", "\u031e": "lowered", "\u0308": "centralised", "\u0306": "short", "\u031a": "unreleased"}
_MARKS |= {"\u031f": "advanced", "\u0320": "retracted", "\u0324": "breathy", "\u0330": "creaky", "ˑ": "half-long"}
_MARKS |= dict.fromkeys(_VOICELESS, "devoiced")
TONES = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SAME_AS = str.maketrans(
    {"g": "ɡ", ":": "ː", "\u0361": "", "\u035c": "", "ʧ": "tʃ", "ʤ": "dʒ", "ʦ": "ts", "ʣ": "dz", "ʨ": "tɕ", "ʥ": "dʑ"}
)

_MARK = f"[{''.join(_MARKS)}]"
_VOWEL = f"[{''.join(name for name, phone in _LETTERS.items() if phone.is_vowel)}]{_MARK}*"
_CONSONANT = f"[{''.join(name for name, phone in _LETTERS.items() if not phone.is_vowel)}]{_MARK}*"
_AFFRICATE = f"(?:[tʈ][\u032a\u033b]?[sʃɕʂɬ]|[dɖ][\u032a\u033b]?[zʒʑʐ]|pf){_MARK}*"
_PHONE = re.compile(f"(?:(?:{_VOWEL}){{1,3}}|{_AFFRICATE}|{_CONSONANT})[{TONES}]{{0,3}}")
_PART = re.compile(f".{_MARK}*")


class IpaPhones(PhoneSet):
    """The phones with these `names` have numbers. Any other phone in IPA can still be resolved and looked up."""

    @classmethod
    def of(cls, labels: Iterable[str] = ()) -> "IpaPhones":
        """The phones that the `labels` name, in a fixed order. If they name none, the letters of the IPA chart."""
        found = filter(None, map(cls(()).resolve, set(labels)))
        names = sorted({name for name, _ in found if not special_phone(name)})
        return cls(map(ipa_phone, names or _LETTERS))

    def __getitem__(self, name: str) -> Phone:
        return super().__getitem__(name) if name in self else ipa_phone(name)

    def resolve(self, label: str) -> tuple[str, bool | None] | None:
        if special := special_phone(label):
            return special, None
        marked = label.strip()
        bare = marked.lstrip(STRESS_MARKS)
        stressed = bare[-1] != "0" if bare.endswith(tuple("012")) else None
        if not _PHONE.fullmatch(spelling := _decomposed(bare if stressed is None else bare[:-1])):
            return None
        name = unicodedata.normalize("NFC", spelling)
        return name, stressed if bare == marked else ipa_phone(name).is_vowel or None


@lru_cache(maxsize=4096)
def ipa_phone(name: str) -> Phone:
    """A letter with its diacritics, an affricate or a diphthong; each may end in a tone. KeyError for all else."""
    if not _PHONE.fullmatch(spelling := _decomposed(name)):
        raise KeyError(name)
    first, *others = (_LETTERS[symbol] for symbol in spelling if symbol in _LETTERS)
    main = others[0] if others and not first.is_vowel else first
    traits = [*main.traits, *(_MARKS[symbol] for symbol in spelling if symbol in _MARKS)]
    if first.is_vowel:
        traits += [f"to-{other.name}" for other in others]
    if tone := spelling[len(spelling.rstrip(TONES)) :]:
        traits.append(f"tone{unicodedata.normalize('NFKC', tone)}")
    manner = "affricate" if main is not first else main.manner
    return Phone(name, name, manner, main.place, main.voiced and "devoiced" not in traits, tuple(dict.fromkeys(traits)))


def split_phones(symbols: str) -> tuple[list[str], str]:
    """The names of the phones in a run of IPA `symbols`, and whatever is part of none."""
    spelling = _decomposed(symbols)
    return [unicodedata.normalize("NFC", name) for name in _PHONE.findall(spelling)], _PHONE.sub("", spelling)


def parts_of(name: str) -> list[str]:
    """The vowels of a diphthong, or the stop and the fricative of an affricate. Other phones have one part."""
    spelling = _decomposed(name)
    bare = spelling.rstrip(TONES)
    return [unicodedata.normalize("NFC", part + spelling[len(bare) :]) for part in _PART.findall(bare)]


def nearest_phone(name: str, others: Iterable[Phone]) -> str:
    """The name of the nearest of the `others`. A tie goes to the same letter, so `yː` is `y` before `iː`."""
    wanted, letter = ipa_phone(name), _decomposed(name)[0]
    return min(others, key=lambda other: (wanted.distance(other), _decomposed(other.name)[0] != letter)).name


def is_nucleus(phone: Phone) -> bool:
    return "syllabic" in phone.traits or (phone.is_vowel and not ("glide" in phone.traits and len(phone.name) == 2))


def _decomposed(symbols: str) -> str:
    return unicodedata.normalize("NFD", symbols).replace("c\u0327", "ç").translate(_SAME_AS)
