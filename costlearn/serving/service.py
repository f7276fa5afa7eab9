"""The voice and the costs in service. A request keeps the costs that it began with."""

import hashlib
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from costlearn.serving.shared import Shared
from synth.costs.costset import CostSet
from synth.errors import CostlearnError, CostlearnWarning
from synth.speech import Speech
from synth.synthesiser import Synthesiser
from synth.voice.reader import reads_text
from synth.voice.voice import Voice


class InService(NamedTuple):
    synthesiser: Synthesiser
    digest: str


@dataclass
class Sentences(Iterator[np.ndarray]):
    """The samples of `count` sentences, each made when it is asked for."""

    count: int
    samples: Iterator[np.ndarray]

    def __next__(self) -> np.ndarray:
        return next(self.samples)


def file_bytes(costs: CostSet) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        costs.save(path := Path(scratch, "costs.json"))
        return path.read_bytes()


class Service:
    def __init__(self, voice: Voice, costs: CostSet, shared: Shared | None = None, **options: Any) -> None:
        self.voice, self.shared, self._options = voice, shared or Shared(), options
        self._turn = threading.Lock()  # a sentence at a time: plug-ins and the front end keep caches
        self._swapping = threading.Lock()
        self._swaps, self._current = 0, self._tried(costs)

    @property
    def current(self) -> InService:
        """After a swap in another process, this has to load the new costs first."""
        if self._swaps != self.shared.swaps:
            with self._swapping:
                if self._swaps != self.shared.swaps:
                    number, content = self.shared.latest()
                    self._current, self._swaps = self._loaded(content), number
        return self._current

    def swap(self, content: bytes) -> None:
        """The old costs stay unless the new ones load and speak."""
        loaded = self._loaded(content)
        with self._swapping:
            self._current, self._swaps = loaded, self.shared.publish(content)

    def _loaded(self, content: bytes) -> InService:
        with tempfile.TemporaryDirectory() as scratch:
            (path := Path(scratch, "costs.json")).write_bytes(content)
            try:
                return self._tried(CostSet.load(path))
            except CostlearnError as error:
                line = error.line if error.path == path else None
                raise CostlearnError(error.cause, error.remedy, "the new cost file", line) from error

    def sentences(
        self,
        synthesiser: Synthesiser,
        text: str | None,
        phones: str | None,
        warned: list[str] | None = None,
        **factors: float,
    ) -> Sentences:
        """What cannot be spoken at all is refused here, before any audio. Warnings are also added to `warned`."""
        messages = [] if warned is None else warned
        rest: Iterator[Speech]
        with self._turn, _noting_warnings(messages):
            if text is None:
                count, rest = 1, iter([synthesiser.say_labels(phones or "", **factors)])
            else:
                count, rest = synthesiser.counted_stream(text, **factors)
            first = next(rest)

        def samples(speech: Speech | None) -> Iterator[np.ndarray]:
            while speech:
                yield speech.samples
                with self._turn, _noting_warnings(messages):
                    speech = next(rest, None)

        return Sentences(count, samples(first))

    def _tried(self, costs: CostSet) -> InService:
        synthesiser = Synthesiser(self.voice, costs, **self._options)
        with self._turn:
            synthesiser.say_labels(list(self.voice.summary()["phones"]))
            synthesiser.warm_up()
            if reads_text(self.voice):
                # The unknown word loads all of our front end. Through eSpeak it would warn of foreign phones.
                recorded = " ".join(self.voice.recordings[0].words[:5]) if self.voice.read_by else ""
                synthesiser.say(recorded or "Is it ready, costlearn?")
        return InService(synthesiser, hashlib.sha256(file_bytes(costs)).hexdigest()[:16])


@contextmanager
def _noting_warnings(messages: list[str]) -> Iterator[None]:
    """Of this thread, each once, and they still reach the log. The hook is the process's, so hold the turn."""
    thread, show = threading.get_ident(), warnings.showwarning

    def note(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, CostlearnWarning) and threading.get_ident() == thread and str(message) not in messages:
            messages.append(str(message))
        show(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", CostlearnWarning)  # or only the first client to earn one would get it
        warnings.showwarning = note
        yield
