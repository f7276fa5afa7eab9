"""Which questions fall in pitch: those that ask who, what or where, and so cannot be answered by yes or no."""

from dataclasses import replace

from synth.text.english.word_classes import WordClass, word_class
from synth.text.frontend import PhraseType, Sentence

_QUESTION_WORDS = {"who", "whom", "whose", "what", "which", "when", "where", "why", "how"}
_OPENERS = {"and", "but", "or", "so", "then", "now", "well", "oh", "okay", "just", "exactly"}
_AUXILIARIES = (WordClass.MODAL, WordClass.BE, WordClass.HAVE)
_NOT_AUXILIARIES = {"please", "let's", "it's", "that's", "there's", "here's", "he's", "she's", "i'm", "be", "being"}
_SUBJECTS = (WordClass.PLURAL_SUBJECT, WordClass.SINGULAR_SUBJECT, WordClass.ARTICLE)


def with_question_tune(sentence: Sentence) -> Sentence:
    """The `sentence`, ending as a statement does if it is a wh-question."""
    *leading, last = sentence.phrases
    if last.type != PhraseType.QUESTION:
        return sentence
    if not _is_wh_question([[word.text for word in phrase.words] for phrase in sentence.phrases]):
        return sentence
    return Sentence((*leading, replace(last, type=PhraseType.STATEMENT)))


def _is_wh_question(phrases: list[list[str]]) -> bool:
    phrases = [words for words in map(_without_openers, phrases) if words]
    if not phrases or phrases == [["what"]]:  # `What?` asks for a repeat, and rises
        return False
    inverted = [_is_inverted(words) for words in phrases]
    if _asks_wh(phrases[0]):
        # `Where is it, do you know?` ends in a question of its own, unlike `Why, then, did you go?`.
        return not inverted[-1] or len(phrases[0]) == 1
    # In `Did you see Ann, who left?` the wh-word opens a relative clause.
    return not any(inverted) and any(map(_asks_wh, phrases))


def _without_openers(words: list[str]) -> list[str]:
    return words[next((at for at, word in enumerate(words) if word not in _OPENERS), len(words)) :]


def _is_inverted(words: list[str]) -> bool:
    opens = word_class(words[0]) in _AUXILIARIES and words[0] not in _NOT_AUXILIARIES
    return opens and words[0].partition("'")[0] not in (*_QUESTION_WORDS, "i", "you", "we", "they")


def _asks_wh(words: list[str]) -> bool:
    if word_class(words[0]) in (WordClass.PREPOSITION, WordClass.TO):
        words = words[1:]
    first, second = [*words, "", ""][:2]
    if first.partition("'")[0] not in _QUESTION_WORDS:
        return False
    # `When you get home` has its subject before its verb, so it only sets the scene.
    return "'" in first or word_class(second) not in _SUBJECTS or _swears(words)


def _swears(words: list[str]) -> bool:
    return words[1:3] in (["the", "hell"], ["the", "heck"], ["the", "devil"])
