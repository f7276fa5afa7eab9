"""From text or labels to speech, with an account of how it was chosen."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from synth.audio import SPEECH_MARK, check_speech_path, write_wav
from synth.costs.costset import CostSet
from synth.costs.limits import exceeds, with_sums
from synth.costs.scorer import Scorer
from synth.errors import CostlearnError, warn
from synth.search.lattice import DEFAULT_BEAM, DEFAULT_CANDIDATES, Lattice, check_search
from synth.text.frontend import FrontEnd
from synth.text.languages import front_end
from synth.text.utterance import Label, Utterance
from synth.voice.targets import Targets
from synth.voice.voice import Voice
from synth.waveform.overlap_add import Rendering, overlap_add


@dataclass(frozen=True, eq=False)
class Selection:
    """The units chosen for one sentence, their total cost, and their audio."""

    targets: Targets
    units: np.ndarray
    cost: float
    rendering: Rendering


@dataclass(frozen=True, eq=False)
class Speech:
    scorer: Scorer
    sentences: Sequence[Selection]

    @cached_property
    def samples(self) -> np.ndarray:
        return np.concatenate([sentence.rendering.samples for sentence in self.sentences])

    @property
    def rate(self) -> int:
        return self.scorer.voice.rate

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    @property
    def cost(self) -> float:
        return sum(sentence.cost for sentence in self.sentences)

    @property
    def joins(self) -> int:
        """How many joins there are within its sentences."""
        return sum(len(self.scorer.voice.joins(sentence.units)) for sentence in self.sentences)

    def breakdown(self) -> list[dict[str, Any]]:
        """Per unit: its source, its `time` in this speech, and each sub-cost's unweighted value."""
        voice, rows, offset = self.scorer.voice, [], 0
        for sentence in self.sentences:
            values = self.scorer.breakdown(sentence.targets, sentence.units)
            joins = set(voice.joins(sentence.units).tolist())
            for place, unit in enumerate(sentence.units.tolist()):
                recording, start, end = voice.source(unit)
                rows.append(
                    {
                        "unit": unit,
                        "phone": voice.phone(unit),
                        "half": int(voice.units["half"][unit]),
                        "recording": recording,
                        "start": start,
                        "end": end,
                        "time": (offset + int(sentence.rendering.boundaries[place])) / voice.rate,
                        "join": place in joins,
                        "costs": {name: float(column[place]) for name, column in values.items()},
                    }
                )
            offset += len(sentence.rendering.samples)
        return rows

    def relaxed(self) -> list[dict[str, Any]]:
        """Each place where no path could keep a limit: its `time`, `phone`, `cost`, `value` and `limit`."""
        limits, rows, offset = self.scorer.costs.limits, [], 0
        for sentence in self.sentences if limits else ():
            values = with_sums(self.scorer, sentence.targets, sentence.units)
            for name, limit in limits.items():
                for place in np.flatnonzero(exceeds(values[name], limit)):
                    time = (offset + int(sentence.rendering.boundaries[place])) / self.rate
                    where = {"time": time, "phone": self.scorer.voice.phone(sentence.units[place])}
                    rows.append(where | {"cost": name, "value": float(values[name][place]), "limit": limit})
            offset += len(sentence.rendering.samples)
        return sorted(rows, key=itemgetter("time"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a WAV file. It may replace earlier speech, but never a recording or any other file."""
        check_speech_path(Path(path))
        write_wav(Path(path), self.samples, self.rate, comment=SPEECH_MARK)


class Synthesiser:
    """Speaks with a voice and a cost set, the default one unless another is given."""

    def __init__(
        self,
        voice: Voice,
        costs: CostSet | None = None,
        *,
        lexicon: str | os.PathLike[str] | None = None,
        candidates: int = DEFAULT_CANDIDATES,
        beam: int = DEFAULT_BEAM,
    ) -> None:
        check_search(candidates, beam)
        self.voice = voice
        self.scorer = Scorer(costs or CostSet.default(), voice)
        self._lexicon = None if lexicon is None else Path(lexicon)
        self._candidates, self._beam = candidates, beam

    @cached_property
    def _front_end(self) -> FrontEnd:
        return front_end(self.voice.language, self._lexicon)

    def say(self, text: str) -> Speech:
        return Speech(self.scorer, [self._select(targets) for targets in self.text_targets(text)])

    def stream(self, text: str) -> Iterator[Speech]:
        """Sentence by sentence, each made when it is asked for. The text is read at once."""
        return (Speech(self.scorer, [self._select(targets)]) for targets in self.text_targets(text))

    def say_labels(self, labels: Iterable[Label | str]) -> Speech:
        """Speak phones with no front end. Labels that have times ask for those durations."""
        labels = labels.split() if isinstance(labels, str) else labels
        entries = (Label(label) if isinstance(label, str) else label for label in labels)
        utterance = Utterance.from_labels(entries, self.voice.phones)
        if not utterance.has_speech:
            raise CostlearnError("the labels hold no phone to speak", "Give at least one that is not a pause.")
        return Speech(self.scorer, [self._select(Targets.of(utterance, self.voice))])

    def text_targets(self, text: str) -> list[Targets]:
        """The targets of each sentence."""
        sentences = self._front_end.sentences(text)
        if not sentences:
            raise CostlearnError("the text has nothing to speak", "Give at least one word or number.")
        return [Targets.of(Utterance.from_sentences([s], self.voice.phones), self.voice) for s in sentences]

    def _select(self, targets: Targets) -> Selection:
        units, cost = Lattice.build(self.scorer, targets, candidates=self._candidates).best_path(self._beam)
        selection = Selection(targets, units, cost, overlap_add(self.voice, units))
        if Speech(self.scorer, [selection]).relaxed():
            warn("Some limits were relaxed, as no path could keep them all. `say --json` lists where.")
        if self.scorer.banned is not None and self.scorer.banned[units].any():
            warn("A banned unit was used, as its phone has no other.")
        return selection
