"""Text as a voice's speaker would say it. All text that a voice speaks becomes targets here."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from synth.text.frontend import FrontEnd, Sentence, Word
from synth.text.languages import unreadable
from synth.text.markup import Pauses, with_pauses
from synth.text.registry import registered_language
from synth.text.utterance import Utterance
from synth.voice.recorded import with_recorded_prosody
from synth.voice.stand_ins import with_compounds_split
from synth.voice.targets import Targets
from synth.voice.voice import Voice


def reads_text(voice: Voice) -> bool:
    """Whether the front end of a `voice` is at hand. If not, it can speak only labels."""
    if voice.read_by:
        from synth.text.espeak.program import installed_espeak

        return installed_espeak() is not None
    language = registered_language(voice.language)
    return language is not None and language.front_end is not None


def front_end_of(voice: Voice, lexicon: Path | None = None) -> FrontEnd:
    """The kind that the `voice` was built with: a plug-in and eSpeak NG may have one code, and other phones."""
    if voice.read_by:
        from synth.text.espeak.language import recorded_front_end

        return recorded_front_end(voice.read_by, lexicon)
    if not (language := registered_language(voice.language)) or not language.front_end:
        raise unreadable(voice.language)
    return language.front_end(lexicon)


class Reader:
    """The front end of a `voice`'s language, and then its speaker's habits. A user's `lexicon` wins over both."""

    def __init__(self, voice: Voice, lexicon: str | os.PathLike[str] | None = None) -> None:
        self.front_end = front_end_of(voice, None if lexicon is None else Path(lexicon))
        self._voice, self._has_lexicon = voice, lexicon is not None

    def utterances(self, sentences: Sequence[Sentence], pauses: Pauses | None = None) -> list[Utterance]:
        """An utterance for each of the front end's `sentences`.

        `pauses` are the breaks that markup asks for, in seconds by the number of words before them. They win
        over the speaker's pauses.
        """
        voice, pauses, utterances, spoken = self._voice, pauses or {}, [], 0
        for sentence in sentences:
            words, written = sentence.words, Utterance.from_sentences([sentence], voice.phones)
            listed = {number for number, word in enumerate(words) if self._is_listed(word)}
            marked = {number for number in range(len(words)) if spoken + number + 1 in pauses}
            said = voice.habits.apply(written, voice.phones, fixed_words=listed, fixed_pauses=marked)
            utterances.append(with_compounds_split(said, voice))
            spoken += len(words)
        return with_pauses(utterances, pauses) if pauses else utterances

    def targets(self, utterances: Sequence[Utterance]) -> Iterator[Targets]:
        """The targets of each of one text's `utterances`, made when they are asked for."""
        voice = self._voice
        for number, utterance in enumerate(utterances, start=1):
            targets = Targets.of(utterance, voice)
            if voice.habits.recorded_prosody:
                targets = with_recorded_prosody(
                    targets, utterance, voice, first=number == 1, last=number == len(utterances)
                )
            yield targets

    def _is_listed(self, word: Word) -> bool:
        # A plug-in's front end that cannot tell which words are the user's keeps them all.
        return self._has_lexicon and getattr(self.front_end, "is_listed", lambda _: True)(word)
