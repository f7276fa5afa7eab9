"""What is said in a test: the user's texts, or phrases of the corpus."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from synth.costs.scorer import Scorer
from synth.errors import CostlearnError
from synth.prosody.changes import Changes, Rules, check_rules
from synth.search.lattice import Lattice
from synth.text.frontend import Sentence
from synth.text.phones import PAUSE
from synth.voice.reader import Reader
from synth.voice.targets import Targets
from synth.voice.voice import Voice

_PHRASE_PHONES = range(10, 31)  # short enough to keep several in mind


@dataclass(frozen=True, eq=False)
class Item:
    """`words` has the spelling at each target. A corpus phrase has the units that were `recorded`."""

    text: str
    targets: Targets
    words: Sequence[str | None]
    recorded: np.ndarray | None = None
    sentences: Sequence[Sentence] = ()
    reader: Reader | None = None  # of the sentences

    def own_recording(self, voice: Voice) -> np.ndarray | None:
        """The units that may not say it, since they would say it with no join."""
        recordings = voice.units["recording"]
        return None if self.recorded is None else recordings == recordings[self.recorded[0]]

    def best_units(self, scorer: Scorer) -> np.ndarray:
        return Lattice.build(scorer, self.targets, banned=self.own_recording(scorer.voice)).best_path()[0]

    def changes(self, rules: Rules, voice: Voice) -> Changes:
        check_rules(rules, voice.language)
        ruled = (self.reader or Reader(voice)).utterances([rules.apply(sentence) for sentence in self.sentences])
        return Changes.joined(list(map(Changes.of, ruled)))


def text_items(voice: Voice, texts: Sequence[str], lexicon: str | os.PathLike[str] | None) -> list[Item]:
    reader, items = Reader(voice, lexicon), []
    for text in texts:
        sentences = reader.front_end.sentences(text)
        utterances = reader.utterances(sentences)
        if not utterances:
            raise CostlearnError(f"{text!r} has nothing to speak", "Give at least one word or number.")
        parts = list(reader.targets(utterances))
        words = [
            utterance.words[word] if word >= 0 else None
            for utterance, targets in zip(utterances, parts, strict=True)
            for word in targets.columns["word"]
        ]
        items.append(Item(text, Targets.joined(parts), words, sentences=sentences, reader=reader))
    return items


def distinct(items: Sequence[Item]) -> list[Item]:
    """One per pronunciation: a repeat would be held out of `tune` while its twin is fitted."""
    return list({item.targets.columns["phone"].tobytes(): item for item in items}.values())


def corpus_phrases(voice: Voice, rng: np.random.Generator, phones: range = _PHRASE_PHONES) -> Iterator[Item]:
    """Stretches between pauses, each of another text, in random order."""
    pauses = voice.instances(voice.phones.number(PAUSE), 0)
    seen = set()
    for first, last in rng.permutation(np.column_stack([pauses[:-1], pauses[1:]])).tolist():
        units = np.arange(first, last + 2)
        if (last - first) // 2 - 1 in phones and not len(voice.joins(units)):
            text = spoken_text(voice, units[2:-2].tolist())
            if text not in seen:
                seen.add(text)
                yield Item(text, Targets.like(units, voice), [voice.word(unit) for unit in units], units)


def spoken_text(voice: Voice, run: list[int]) -> str:
    """The words of a run of neighbouring units, or its phones if the voice knows no words."""
    words = {voice.units["word"][unit]: word for unit in run if (word := voice.word(unit))}
    return " ".join((words or {unit // 2: voice.phone(unit) for unit in run}).values())
