"""Kaldi's data folders: `wav.scp` and `text`, with `segments` and `utt2spk` if they are there."""

import re
from pathlib import Path

from costlearn.corpus.layouts.text_list import Item, Span, TextList, list_lines, span_of
from synth.errors import CostlearnError, some_of

SCRIPT = "wav.scp"
_NOT_A_FILE = re.compile(r".*\||\|.*|-|.*\.ark:\d+.*")
_EVENT = re.compile(r"<[\w-]+>|\[[\w-]+\]")

_Keyed = dict[str, tuple[int, str]]  # by the first word: the line, and the rest of it


def read_kaldi(script: Path) -> TextList:
    """The folder that `script`, its `wav.scp`, lies in. Kaldi would run a line that ends in `|`, and we never do."""
    text, segments, speakers = (script.with_name(name) for name in ("text", "segments", "utt2spk"))
    found = TextList(text, "Kaldi", helpers=[script, segments, speakers])
    files = _keyed(script, found)
    if piped := [line for line, source in files.values() if _NOT_A_FILE.fullmatch(source)]:
        others = f", as do {len(piped) - 1} more lines" if piped[1:] else ""
        cause = f"this line gives a piped command or an archive{others}, and these are never run or opened"
        remedy = "Save the audio as files, and write `ID PATH` on each line."
        found.errors.append(CostlearnError(cause, remedy, script, piped[0]))
    if not text.is_file():
        found.errors.append(CostlearnError("has no file `text` beside it", "Write `ID The text.` in one.", script))
        return found
    texts = _keyed(text, found)
    said_by = {name: who for name, (_, who) in _keyed(speakers, found).items()} if speakers.is_file() else {}
    if all(name == speaker for name, speaker in said_by.items()):  # Kaldi's way to say that speakers are unknown
        said_by = {}
    places = _segments(segments, files, found) if segments.is_file() else {name: (name, None) for name in files}
    for name, (recording, span) in places.items():
        if not _NOT_A_FILE.fullmatch(source := files[recording][1]):
            line, said = texts.get(name, (0, ""))
            found.items.append(Item(source.strip("\"'"), said, line, said_by.get(name, ""), span, name))
    if absent := [name for name in texts if name not in places]:
        found.warnings.append(f"{text} has texts for utterances with no audio: {some_of(absent)}.")
    if events := dict.fromkeys(event for _, said in texts.values() for event in _EVENT.findall(said)):
        found.warnings.append(f"{text} has marks that will be read as words: {some_of(events)}.")
    return found


def _keyed(path: Path, found: TextList) -> _Keyed:
    rows: _Keyed = {}
    for number, line in list_lines(path):
        key, *rest = line.split(maxsplit=1)
        if rows.setdefault(key, (number, "".join(rest)))[1] != "".join(rest):
            found.errors.append(CostlearnError(f"{key} has a second line", "Keep one of the two.", path, number))
    return rows


def _segments(path: Path, files: _Keyed, found: TextList) -> dict[str, tuple[str, Span | None]]:
    """Each utterance's recording and times. An end of -1 is the recording's end."""
    places: dict[str, tuple[str, Span | None]] = {}
    for name, (line, rest) in _keyed(path, found).items():
        try:
            if len(fields := rest.split()) != 3:
                raise CostlearnError("this is not a segment", "Write it as `ID RECORDING START END`.", path, line)
            recording, start, end = fields
            if recording not in files:
                raise CostlearnError(f"{SCRIPT} has no recording {recording}", "Add it there.", path, line)
            places[name] = recording, span_of(path, line, start, "" if re.fullmatch(r"-1([.,]0*)?", end) else end)
        except CostlearnError as error:
            found.errors.append(error)
    return places
