"""A language's phones and front end, by its code."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from synth.errors import CostlearnError
from synth.text.frontend import FrontEnd
from synth.text.ipa import IpaPhones
from synth.text.phones import Phone, PhoneSet, special_phone
from synth.text.registry import (
    ESPEAK_SUFFIX,
    UNDETERMINED,
    available_languages,
    find_language,
    known_language,
    registered_language,
)

__all__ = ["PHONE_SETS", "UNDETERMINED", "front_end", "has_front_end", "phone_set", "read_by"]

_VOWEL_LETTERS = set("aeiouyɑɒɐæəɘɛɜɝɚɞɪɨɔɵøœɶʊʉɯɤʌʏ@")


class _PhoneSets(Mapping[str, PhoneSet]):
    """Follows the registry: English and Russian first, and plug-ins last."""

    def __getitem__(self, code: str) -> PhoneSet:
        if language := registered_language(code):
            return language.phones
        raise KeyError(code)

    def __iter__(self) -> Iterator[str]:
        return iter(available_languages())

    def __len__(self) -> int:
        return len(available_languages())


PHONE_SETS: Mapping[str, PhoneSet] = _PhoneSets()


def phone_set(language: str, labels: Iterable[str] = ()) -> PhoneSet:
    """A language's phones.

    For `und` they are made from `labels`, knowing only which look like vowels. For a language of eSpeak NG's they are
    those of the `labels` that are IPA.
    """
    if language == UNDETERMINED:
        names = sorted({label.strip() for label in labels if not special_phone(label)})
        return PhoneSet(_guess_phone(name) for name in names)
    found = find_language(language)
    return IpaPhones.of(labels) if found.read_by else found.phones


def read_by(language: str) -> Mapping[str, str]:
    """The program, version and voice of a `language`'s front end if it is a separate program, and else nothing."""
    found = known_language(language)
    return found.read_by if found else {}


def _guess_phone(name: str) -> Phone:
    vowel = unicodedata.normalize("NFD", name.lstrip("ˈˌ'\"").lower())[:1] in _VOWEL_LETTERS
    return Phone(name, name, "mid" if vowel else "consonant", "none", voiced=vowel)


def has_front_end(language: str) -> bool:
    found = known_language(language)
    return found is not None and found.front_end is not None


def front_end(language: str, lexicon: Path | None = None) -> FrontEnd:
    found = None if language == UNDETERMINED else find_language(language)
    if found is None or found.front_end is None:
        raise unreadable(language)
    return found.front_end(lexicon)


def unreadable(language: str) -> CostlearnError:
    """The error for text in a `language` that is for labels only, or whose plug-in is not there."""
    readable = ", ".join(filter(has_front_end, available_languages()))
    remedy = "Give phone labels instead of text"
    if language == "ru":
        remedy += f", or build the voice with `--language ru{ESPEAK_SUFFIX}`"
    elif language != UNDETERMINED and not registered_language(language):
        remedy += ", or the language's module with `--plugin`"
    return CostlearnError(
        f"text in the language {language!r} cannot be read; only {readable} have a front end of their own",
        f"{remedy}.",
    )
