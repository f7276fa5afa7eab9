"""Phones and words for every recording: from its labels, or by aligning its text with pocketsphinx."""

import os
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from costlearn.corpus.check import CorpusReport, Take, check_corpus
from costlearn.corpus.layout import Corpus
from costlearn.corpus.reuse import key_of
from costlearn.corpus.textgrid import write_textgrid
from costlearn.parallel.workers import in_parallel
from costlearn.progress import Progress, no_progress
from synth.audio import read_audio, to_pcm16
from synth.errors import CostlearnError, some_of, warn
from synth.storage import staged_additions
from synth.text.frontend import Word
from synth.text.languages import front_end, has_front_end
from synth.text.phones import NOISE, PAUSE
from synth.text.utterance import UNKNOWN, Label, Utterance

SPHINX_RATE = 16000
_FRAME = 0.01
_PADDING = 0.2  # seconds; room for the aligner's silence round a tightly trimmed recording
_LEAST_MATCH = 0.5  # of labels against the text's phones; below it the text is of something else


def transcribe(
    report: CorpusReport,
    *,
    lexicon: Path | None = None,
    alignments: dict[str, tuple[Label, ...]] | None = None,
    progress: Progress = no_progress,
) -> list[tuple[Take, Utterance]]:
    """Each take with its timed phones and, where its text can be read, their words, stress and phrases.

    `alignments` brings those of an earlier call, and is left with those of this one.
    """
    alignments = {} if alignments is None else alignments
    known = alignments.copy()
    alignments.clear()
    reader = front_end(report.language, lexicon) if has_front_end(report.language) or lexicon else None
    sentences = {t.entry.name: reader.sentences(t.text) for t in report.takes if reader and t.text}
    labels = {take.entry.name: take.labels for take in report.takes}
    if reader and (bare := [take for take in report.takes if not take.labels]):
        words = [[reader.variants(word) for s in sentences[take.entry.name] for word in s.words] for take in bare]
        keys = [key_of(take.digest, own) for take, own in zip(bare, words, strict=True)]
        calls = {k: (take.entry.audio, own) for k, take, own in zip(keys, bare, words, strict=True) if k not in known}
        aligned = in_parallel(align_words, [*calls.values()], "Aligning", progress, short=True)
        known.update(zip(calls, aligned, strict=True))
        alignments.update({key: known[key] for key in keys})
        labels |= {take.entry.name: known[key] for take, key in zip(bare, keys, strict=True)}
    failed = [name for name, found in labels.items() if not found]
    if len(failed) == len(labels):
        remedy = "Check that each transcript is English and says what its recording says."
        raise CostlearnError("no recording could be aligned with its text", remedy, report.corpus.root)
    if failed:
        warn(f"Left out because the text could not be aligned with the audio: {some_of(failed)}.")

    transcribed, unmatched = [], []
    for take in report.takes:
        name = take.entry.name
        if labels[name]:
            utterance = Utterance.from_labels(labels[name], report.phones)
            if sentences.get(name):
                utterance = with_words(utterance, Utterance.from_sentences(sentences[name], report.phones))
                unmatched += [] if utterance.words else [name]
            transcribed.append((take, utterance))
    if unmatched:
        warn(f"The text does not match the labels, so only the labels are used: {some_of(unmatched)}.")
    return transcribed


def align_corpus(
    corpus: Corpus, output: str | os.PathLike[str], *, lexicon: Path | None = None, progress: Progress = no_progress
) -> list[Path]:
    """Write a TextGrid for each English recording that has text but no labels. None is overwritten."""
    report = check_corpus(corpus, progress=progress)
    report.require_usable()
    folder = Path(output)
    bare = tuple(take for take in report.takes if not take.labels)
    if not bare:
        raise CostlearnError("every recording has labels already", "Go on to `voice build`.", corpus.root)
    if taken := [path for take in bare if (path := folder / f"{take.entry.name}.TextGrid").exists()]:
        raise CostlearnError("exists already, and may hold corrections", "Choose another folder.", taken[0])
    names = []
    with staged_additions(folder) as staged:
        for take, utterance in transcribe(replace(report, takes=bare), lexicon=lexicon, progress=progress):
            names.append(f"{take.entry.name}.TextGrid")
            write_textgrid(staged / names[-1], utterance)
    return [folder / name for name in names]


def align_words(audio: Path, words: Sequence[Sequence[Word]]) -> tuple[Label, ...]:
    """Timed phones for words given as their possible pronunciations. Empty if no alignment is found."""
    from pocketsphinx import Decoder

    if not words:
        return ()
    samples, _ = read_audio(audio, rate=SPHINX_RATE)
    padded = np.pad(samples, round(_PADDING * SPHINX_RATE))
    # The model has never heard digital silence.
    pcm = to_pcm16(padded + np.random.default_rng(0).normal(0, 1e-4, len(padded))).tobytes()
    # A decoder per recording, because one adapts to what it has heard and would make order matter.
    decoder = Decoder(samprate=SPHINX_RATE, lm=None, dict=None, bestpath=False, loglevel="FATAL")
    pronunciations = {}
    for place, variants in enumerate(words):
        for number, word in enumerate(variants, start=1):
            token = f"w{place}" if number == 1 else f"w{place}({number})"
            pronunciations[token] = word.phones
            decoder.add_word(token, " ".join("AH" if p == "ax" else p.upper() for p in word.phones), False)

    def decode() -> None:
        decoder.start_utt()
        decoder.process_raw(pcm, full_utt=True)
        decoder.end_utt()

    try:
        decoder.set_align_text(" ".join(f"w{place}" for place in range(len(words))))
        decode()
        decoder.set_alignment()  # the first pass finds words, the second their phones
        decode()
        alignment = decoder.get_alignment()
        starts: list[tuple[str, int]] = []
        found = 0
        for entry in alignment:
            frames = [phone.start for phone in entry]
            found += entry.name in pronunciations
            starts += zip(pronunciations.get(entry.name, [PAUSE] * len(frames)), frames, strict=True)
    except RuntimeError:
        return ()
    if found != len(words):
        return ()
    seconds = len(samples) / SPHINX_RATE
    times = np.round([frame * _FRAME - _PADDING for _, frame in starts], 6).clip(0, seconds)
    edges = [*times.tolist(), seconds]
    return tuple(Label(phone, edges[n], edges[n + 1]) for n, (phone, _) in enumerate(starts))


def with_words(labelled: Utterance, written: Utterance) -> Utterance:
    """Labelled phones with the word, stress and phrase of their counterparts in the text, if they match."""
    heard = [n for n, segment in enumerate(labelled.segments) if segment.phone not in (PAUSE, NOISE)]
    read = [segment for segment in written.segments if segment.phone != PAUSE]
    matcher = SequenceMatcher(
        None, [labelled.segments[n].phone for n in heard], [segment.phone for segment in read], autojunk=False
    )
    if matcher.ratio() < _LEAST_MATCH:
        return labelled
    segments = list(labelled.segments)
    for _, first, last, read_first, read_last in matcher.get_opcodes():
        for place in range(first, last):
            # Differing stretches map in proportion; a phone that the text lacks joins the one before it.
            nearest = read_first + (place - first) * (read_last - read_first) // (last - first)
            counterpart = read[nearest if read_last > read_first else max(nearest - 1, 0)]
            own = segments[heard[place]]
            stress = counterpart.stress if own.stress == UNKNOWN else own.stress
            segments[heard[place]] = replace(counterpart, phone=own.phone, start=own.start, end=own.end, stress=stress)
    return Utterance(tuple(segments), written.words)
