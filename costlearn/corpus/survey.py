"""Going through a corpus's folder, to give each recording its labels, its text and its speaker."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from costlearn.corpus import phn
from costlearn.corpus.entry import Entry
from costlearn.corpus.files import clashes, companions, files_below, grouped
from costlearn.corpus.labels import LABEL_SUFFIXES, LIST_SUFFIXES
from costlearn.corpus.layouts import festvox, libri, timit, vctk
from costlearn.corpus.layouts.choosing import may_hold_texts
from costlearn.corpus.layouts.text_list import TextList
from costlearn.corpus.listings import Listings, Said
from costlearn.corpus.segments import is_whole, named_segments
from costlearn.corpus.text_lists import ListFinder, audio_elsewhere
from costlearn.corpus.transcripts import further_transcripts, own_transcripts, sentence_labels
from synth.audio import AUDIO_SUFFIXES
from synth.errors import CostlearnError, some_of

_LABELS = (*LABEL_SUFFIXES, phn.SUFFIX)
_READER = re.compile(r"(?:^|/)by_book/(?:fe)?male/([^/]+)/")  # M-AILABS


class Source(NamedTuple):
    """A list that gave some `recordings` their texts. `column` is a title, a number from 1, or empty."""

    path: Path
    layout: str
    column: str
    recordings: int


@dataclass(frozen=True)
class Findings:
    """`passed_over` says of each list or transcript that was not used why it was not."""

    entries: tuple[Entry, ...]
    errors: tuple[CostlearnError, ...]
    warnings: tuple[str, ...]
    layout: str
    sources: tuple[Source, ...]
    passed_over: tuple[tuple[Path, str], ...]


class Survey:
    """A recording's own file comes before a list, and a list before a file that is found only by a looser rule."""

    def __init__(self, root: Path) -> None:
        self.root, self.is_festvox = root, festvox.is_festvox_folder(root)
        self.audio_root = root / "wav" if self.is_festvox else root
        self.files = files_below(root)
        self.beside = files_below(self.audio_root) if self.is_festvox else self.files
        self.audio = grouped(self.beside, self.audio_root, AUDIO_SUFFIXES)
        self.transcripts = own_transcripts(self.audio, self.beside, self.audio_root)
        self.finder = ListFinder(root, self._spare())
        self.main, self.others = self.finder.main(), self.finder.usual()
        self.is_elsewhere = not self.audio
        if self.is_elsewhere:
            self.audio, self.others = audio_elsewhere([*self.main, *self.others, *self.finder.guessed()], root)
            self.main = []
        self.lists = Listings(list(self.audio))

    def findings(self) -> Findings:
        self._share_out_texts()
        entries = sorted(self._entries(), key=lambda entry: entry.name)
        counts = Counter(entry.prompts for entry in entries if entry.prompt and not entry.transcript)
        errors, warnings = self._faults_of_lists(entries, counts)
        lists = [*self.main, *self.others]
        sources = [Source(one.path, one.layout, one.column, counts[one.path]) for one in lists if counts[one.path]]
        unused = self._passed_over(entries, [one for one in lists if counts[one.path]])
        warnings = [*(text for path, text in self.finder.warnings.items() if not counts[path]), *warnings]
        layout = self._layout(entries, sources)
        return Findings(
            tuple(entries), tuple(errors), (*warnings, *self.lists.warnings), layout, tuple(sources), unused
        )

    def _spare(self) -> list[Path]:
        used = set(self.transcripts.values())
        return [file for file in self.files if file not in used and may_hold_texts(file)]

    def _folder_of(self, path: Path) -> Path:
        return path.parent.relative_to(self.audio_root if path.is_relative_to(self.audio_root) else self.root)

    def _share_out_texts(self) -> None:
        for found in self.main:
            self.lists.add_list(found)
        self.settled = {*self.transcripts, *self.lists.texts}
        further = further_transcripts(self.audio, self._spare(), self.root, is_festvox=self.is_festvox)
        self.transcripts |= {name: file for name, file in further.items() if name not in self.settled}
        self.finder.files = self._spare()
        for name, labels in sentence_labels(self.audio, self.transcripts, self.finder.files).items():
            self.transcripts.pop(name, None)
            self.lists.add_own(name, labels)
            self.main.append(labels)
        errors = {name: list(self.lists.errors.get(name, ())) for name in self.settled}
        # A list that lies among recordings knows them better than one from another folder does.
        for found in sorted(self.others, key=lambda found: not self.lists.below(self._folder_of(found.path))):
            self.lists.add_list(found, Path() if self.is_elsewhere else self._folder_of(found.path))
        self.lists.errors.update(errors.items())  # a further list cannot spoil a recording that does not need it
        if not (self.transcripts or self.lists.texts or self.lists.segments or self.is_elsewhere):
            for found in self.finder.guessed():
                if self.lists.is_about_these(found, self._folder_of(found.path)):
                    self.lists.add_list(found, self._folder_of(found.path))
                    self.others.append(found)

    def _entries(self) -> Iterator[Entry]:
        lists = self.lists
        for name in [name for name, parts in lists.segments.items() if is_whole(self.audio[name][0], parts)]:
            lists.texts[name] = lists.segments.pop(name)[0]
        segments = named_segments(lists.segments, self.audio)
        labels = self._share_out_labels([*self.audio, *segments])
        labelled = {*labels, *(name for name, listed in lists.labels.items() if listed.rank == 2)}
        if kept_whole := {name for name in lists.segments if name in labelled or name in self.transcripts}:
            names = some_of(sorted(kept_whole))
            lists.warnings.append(f"Not cut into the listed segments, for having labels or text as a whole: {names}.")
        main = {found.path for found in self.main}

        def entry(name: str, recording: str, said: Said | None) -> Entry:
            files, source = self.audio[recording], said.source.path if said else None
            texts = self.transcripts.get(name), said.item.text if said else None, source
            errors = (*clashes(files), *lists.errors.get(recording, ()))
            speaker = (said and said.item.speaker) or lists.speakers.get(recording) or _speaker_in(files[0])
            found = name, files[0], labels.get(name), *texts, lists.labels.get(name), errors, speaker
            return Entry(*found, prompt_first=source in main)

        for name in self.audio:
            is_spare_microphone = vctk.first_microphone(name) in self.transcripts and name not in self.transcripts
            if is_spare_microphone and name not in labelled and name not in lists.texts:
                continue
            if name not in lists.segments or name in kept_whole:
                yield entry(name, name, lists.texts.get(name))
        for name, (recording, said) in segments.items():
            if recording not in kept_whole:
                yield replace(entry(name, recording, said), span=said.item.span, cut_from=recording)

    def _share_out_labels(self, names: list[str]) -> dict[str, Path]:
        root = self.root
        if self.is_festvox:  # with corrections made in Praat, wherever `corpus align` was told to put them
            files = grouped(files_below(root / "lab"), root / "lab", _LABELS)
            files |= grouped(self.files, root, (".textgrid",)) | grouped(self.beside, self.audio_root, (".textgrid",))
        else:
            files = grouped(self.files, root, LABEL_SUFFIXES)
        labels = companions(names, files)
        labels = companions(names, grouped(self.beside, self.audio_root, (phn.SUFFIX,))) | labels
        owned = {file.with_suffix("") for file in labels.values()}
        self.lists.recordings = names
        for path in self.files:
            if path.suffix.lower() in LIST_SUFFIXES and path.with_suffix("") not in owned:
                self.lists.add_labels(path, self._folder_of(path))
        strays = [name for name, (file, *_) in files.items() if file.with_suffix("") not in owned]
        if strays := [name for name in strays if files[name][0].suffix.lower() not in LIST_SUFFIXES]:
            self.lists.warnings.append(f"Label files with no recording of their name: {some_of(strays)}.")
        return labels

    def _faults_of_lists(
        self, entries: Sequence[Entry], counts: Counter[Path | None]
    ) -> tuple[list[CostlearnError], list[str]]:
        """A fault in a further list stops nothing if the corpus is complete without that list."""
        errors = [error for found in self.main for error in found.errors]
        warnings = [warning for found in self.main for warning in found.warnings]
        bare = [entry for entry in entries if not (entry.labels or entry.listed or entry.name in self.settled)]
        is_complete = all(entry.prompt or entry.transcript for entry in bare)
        for found in self.others:
            if not entries or not is_complete or (bare and counts[found.path]):
                errors += found.errors
            else:
                warnings += map(str, found.errors[:1])
            warnings += found.warnings if counts[found.path] else []
        return errors, warnings

    def _passed_over(self, entries: Sequence[Entry], used: Sequence[TextList]) -> tuple[tuple[Path, str], ...]:
        reasons = {
            path: reason.partition(". ")[0].replace("is not", "it is not")
            for path, reason in self.finder.reasons.items()
        }
        for found in (*self.main, *self.others):
            reason = "it has faults" if found.errors else "it gives no recording a text that it lacks"
            reasons |= dict.fromkeys([found.path, *found.helpers], reason)
        taken = {file for found in used for file in (found.path, *found.helpers)}
        taken |= {entry.transcript for entry in entries if entry.transcript}
        stems = {name.rpartition("/")[2] for name in self.audio}
        return tuple(
            (file, reasons.get(file) or _why_unused(file, stems))
            for file in self.files
            if file not in taken and may_hold_texts(file)
        )

    def _layout(self, entries: Sequence[Entry], sources: Sequence[Source]) -> str:
        """Those that gave the texts, or failing that the labels, the commonest first."""
        counts: Counter[str] = Counter()
        for source in sources:
            counts[source.layout] += source.recordings
        counts.update(self._layout_of(entry, entry.transcript) for entry in entries if entry.transcript)
        if not counts:
            counts.update(self._layout_of(entry, entry.labels) for entry in entries if entry.labels)
        return " and ".join(layout for layout, _ in counts.most_common()) or (
            "Festvox" if self.is_festvox else "folder"
        )

    def _layout_of(self, entry: Entry, file: Path) -> str:
        if self.is_festvox:
            return "MaryTTS" if file.is_relative_to(self.root / festvox.TEXT_FOLDERS[0]) else "Festvox"
        if file.stem.endswith(libri.TRANSCRIPT_ENDINGS):
            return "LibriTTS"
        if entry.labels and entry.labels.suffix.lower() == phn.SUFFIX:
            return "TIMIT"
        if vctk.vctk_speaker(_place(entry.audio)):
            return "VCTK"
        return "folder" if file.parent == entry.audio.parent else "twin folders"


def _place(audio: Path) -> str:
    return audio.absolute().as_posix().removesuffix(audio.suffix)


def _speaker_in(audio: Path) -> str | None:
    """Where a public corpus's folders say who speaks."""
    place = _place(audio)
    reader = _READER.search(place)
    return (
        libri.libri_speaker(place)
        or vctk.vctk_speaker(place)
        or timit.timit_speaker(place)
        or (reader[1] if reader else None)
    )


def _why_unused(file: Path, stems: set[str]) -> str:
    if file.suffix.lower() != ".txt":
        return "it was not read, being of another name or format than the usual lists"
    if file.name.partition(".")[0] in stems:
        return "it was not paired with a recording, or that has another text"
    return "no recording has its name"
