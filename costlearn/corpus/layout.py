"""Finding a corpus's recordings, and the labels and text that go with each."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from costlearn.corpus.files import companions, files_below, grouped
from costlearn.corpus.labels import LABEL_SUFFIXES, LIST_SUFFIXES
from costlearn.corpus.listings import Listed, Listings
from costlearn.corpus.names import plain_name
from synth.audio import AUDIO_SUFFIXES
from synth.errors import CostlearnError, some_of
from synth.storage import open_document

MANIFEST = "corpus.json"
VERSION = 1
PROMPTS = Path("etc", "txt.done.data")
# The first of these that names a recording gives its text.
TEXT_LISTS = (PROMPTS.as_posix(), PROMPTS.name, "metadata.csv", "metadata.tsv")


@dataclass(frozen=True)
class Entry:
    """A recording's files. Its text is in `transcript`, or is the `prompt` that the file `prompts` gives it."""

    name: str
    audio: Path
    labels: Path | None = None
    transcript: Path | None = None
    prompt: str | None = None
    prompts: Path | None = None
    listed: Listed | None = None
    errors: tuple[CostlearnError, ...] = ()


@dataclass(frozen=True)
class Corpus:
    """`errors` and `warnings`, here and in the entries, are kept for `check_corpus` to list with all the others."""

    root: Path
    entries: tuple[Entry, ...]
    language: str | None = None
    credit: str = ""
    errors: tuple[CostlearnError, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Corpus":
        """A Festvox folder (wav/, lab/, etc/txt.done.data), or audio with label or text files beside it."""
        root = Path(path)
        remedy = "Give a Festvox folder, or one of audio with TextGrids or transcripts; or use `corpus get`."
        if not root.is_dir():
            raise CostlearnError("is not a folder", remedy, root)
        corpus = _found_in(root)
        if not corpus.entries:
            raise CostlearnError(f"holds no audio ({', '.join(AUDIO_SUFFIXES)})", remedy, root)
        if not (root / MANIFEST).exists():
            return corpus
        with open_document(root / MANIFEST, "corpus", VERSION, remedy="Run `corpus get` again.") as manifest:
            return replace(corpus, language=manifest["language"], credit=manifest["credit"])

    def without(self, names: Iterable[str]) -> "Corpus":
        unwanted = set(map(plain_name, [names] if isinstance(names, str) else names))
        if unknown := sorted(unwanted - {entry.name for entry in self.entries}):
            raise CostlearnError(
                f"has no recording named {some_of(unknown)} to exclude",
                f"Use names without a suffix, such as {self.entries[0].name}.",
                self.root,
            )
        return replace(self, entries=tuple(entry for entry in self.entries if entry.name not in unwanted))


def labels_of(recording: Path) -> Path:
    """The label file that its Festvox corpus would be built from, or else the one of the same name beside it."""
    if not recording.is_file():
        raise CostlearnError("is not a file", "Give the path of a recording.", recording)
    folder, name = recording.absolute().parent, plain_name(recording.stem)
    if folder.name == "wav" and _is_festvox(folder.parent):
        for entry in _found_in(folder.parent).entries:
            if entry.name == name and entry.labels:
                return entry.labels
    files = [file for file in folder.iterdir() if plain_name(file.stem) == name]
    for suffix in LABEL_SUFFIXES:
        if found := [file for file in files if file.suffix.lower() == suffix]:
            return found[0]
    raise CostlearnError("has no labels beside it", "Give them with --labels; `corpus align` makes them.", recording)


def files_by_name(folder: Path, suffixes: tuple[str, ...], *, prefer_first: bool = False) -> dict[str, Path]:
    """Files by their path below `folder` less the suffix. Two of one name clash, unless `prefer_first`."""
    found = grouped(files_below(folder), folder, suffixes)
    if not prefer_first and (clashes := [error for files in found.values() for error in _clashes(files)]):
        raise clashes[0]
    return {name: files[0] for name, files in found.items()}


def _clashes(files: list[Path]) -> list[CostlearnError]:
    return [CostlearnError(f"has the same name as {files[0].name}", "Keep one of the two.", file) for file in files[1:]]


def _is_festvox(root: Path) -> bool:
    return (root / "wav").is_dir() and ((root / PROMPTS).is_file() or (root / "lab").is_dir())


def _found_in(root: Path) -> Corpus:
    festvox = _is_festvox(root)
    audio_root = root / "wav" if festvox else root
    everything = files_below(root)
    beside = files_below(audio_root) if festvox else everything
    audio = grouped(beside, audio_root, AUDIO_SUFFIXES)
    transcripts = companions(audio, grouped(beside, audio_root, (".txt",)))
    if festvox:  # with corrections made in Praat, wherever `corpus align` was told to put them
        label_files = grouped(files_below(root / "lab"), root / "lab", LABEL_SUFFIXES)
        label_files |= grouped(everything, root, (".textgrid",)) | grouped(beside, audio_root, (".textgrid",))
    else:
        label_files = grouped(everything, root, LABEL_SUFFIXES)
    labels = companions(audio, label_files)

    lists = Listings(list(audio))
    candidates = (file for file in (*everything, root / PROMPTS) if file.name.lower() in TEXT_LISTS and file.is_file())
    by_place = {file.relative_to(root).as_posix().lower(): file for file in candidates}
    for path in filter(None, map(by_place.get, TEXT_LISTS)):
        lists.add_texts(path)
    owned = {file.with_suffix("") for file in labels.values()}
    for path in (f for f in everything if f.suffix.lower() in LIST_SUFFIXES and f.with_suffix("") not in owned):
        lists.add_labels(path, path.parent.relative_to(audio_root if path.is_relative_to(audio_root) else root))
    strays = [name for name, (file, *_) in label_files.items() if file.with_suffix("") not in owned]
    if strays := [name for name in strays if label_files[name][0].suffix.lower() not in LIST_SUFFIXES]:
        lists.warnings.append(f"Label files with no recording of their name: {some_of(strays)}.")

    entries = []
    for name, files in audio.items():
        source, prompt = lists.texts.get(name, (None, None))
        texts = transcripts.get(name), prompt.text if prompt else None, source
        errors = (*_clashes(files), *lists.errors.get(name, ()))
        entries.append(Entry(name, files[0], labels.get(name), *texts, lists.labels.get(name), errors))
    return Corpus(root, tuple(entries), errors=tuple(lists.errors.get(None, ())), warnings=tuple(lists.warnings))
