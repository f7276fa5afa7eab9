"""Lists of what each recording says: Festvox prompts, and metadata tables."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean, mode
from typing import NamedTuple

from costlearn.corpus.label_fields import Lines, check_size
from costlearn.tables import NoHeaderError, read_table
from synth.errors import CostlearnError
from synth.textfile import read_lines

MOST_MEGABYTES = 64
# Quotes within the text should be escaped, and often are not; word processors curl the outer ones.
_PROMPT = re.compile(
    r'\(\s*+(?:"(?P<quoted>[^"]+)"\s*|(?P<name>[^"“„]++))["“„](?P<text>(?:[^\\]|\\.)*?)["”“]\s*\)'
    r'\s*(?:$|;[^"]*$|(?=\(\s*[^\s"]+\s+["“„]))'
)
_PROMPT_START = re.compile(r'\(\s*[^\s"]+\s+["“„]')
_MOST_LINES = 200  # of one prompt
_NAME_COLUMNS = ("file_name", "file name", "filename", "file", "audio_file", "audio", "path", "id", "name")
_TEXT_COLUMNS = ("normalized_text", "text", "transcription", "transcript", "sentence")


class Prompt(NamedTuple):
    name: str
    text: str
    line: int


def read_prompts(path: Path) -> Iterator[Prompt | CostlearnError]:
    """Goes on past a bad line, so that all can be listed. A table with no known header raises NoHeaderError."""
    check_size(path, MOST_MEGABYTES, "a list of texts")
    if path.suffix.lower() == ".xlsx":
        return _headed(path)
    lines = read_lines(path)
    if path.suffix.lower() == ".data" or _is_festvox(lines):
        return _festvox(lines, path)
    return _barred(lines, path) if _is_barred(lines) else _headed(path)


def lists_prompts(lines: Lines) -> bool:
    """Whether these lines are Festvox prompts or `name|text`, whatever their file is called."""
    return _is_festvox(lines) or _is_barred(lines)


def _is_festvox(lines: Lines) -> bool:
    return 2 * sum(bool(_PROMPT_START.match(line)) for _, line in lines) > len(lines)


def _is_barred(lines: Lines) -> bool:
    return 2 * sum("|" in line for _, line in lines) > len(lines)


def _festvox(lines: Lines, path: Path) -> Iterator[Prompt | CostlearnError]:
    """Scheme lists, which need not keep to a line each."""
    lines, at = [(number, line) for number, line in lines if not line.startswith((";", "#"))], 0
    while at < len(lines):
        (number, text), at = lines[at], at + 1
        for _, line in lines[at : at + _MOST_LINES]:
            if not text.startswith("(") or _prompts_in(text) or _PROMPT_START.match(line):
                break
            text, at = f"{text} {line}", at + 1
        if found := _prompts_in(text):
            yield from (Prompt(name, said, number) for name, said in found)
        else:
            yield CostlearnError("this is not a prompt", 'Write it as ( name "The text." ).', path, number)


def _prompts_in(text: str) -> list[tuple[str, str]]:
    """Empty unless the text is whole prompts and nothing else."""
    found, at = [], 0
    while at < len(text):
        if not (match := _PROMPT.match(text, at)):
            return []
        found.append(((match["quoted"] or match["name"]).strip(), re.sub(r"\\(.)", _unescaped, match["text"])))
        at = match.end()
    return found


def _unescaped(escape: re.Match[str]) -> str:
    return " " if escape[1] in "nrt" else escape[1]


def _barred(lines: Lines, path: Path) -> Iterator[Prompt | CostlearnError]:
    """LJ Speech's `name|text|text in words`, where quotes mean nothing. Other tools add a column for the speaker."""
    rows = [(number, [cell.strip() for cell in line.split("|")]) for number, line in lines if line.strip("| \t")]
    width = mode([len(cells) for _, cells in rows] or [0])
    letters = [fmean([len(cells[n]) for _, cells in rows if any(cells[n : n + 1])] or [0]) for n in range(width)]
    # The text's columns are the long ones, and the last of them has its numbers written out.
    longest = max(letters[1:], default=0)
    columns = [n for n in range(1, width) if letters[n] >= 0.7 * longest]
    for count, (number, cells) in enumerate(rows):
        if not count and (len(cells) == 1 or cells[0].lower() in _NAME_COLUMNS):
            continue
        if len(cells) == 1 or any(cells[width:]):
            remedy = "Write it as `name|The text.` like the other lines, with no `|` in the text."
            yield CostlearnError(f"this line has {len(cells)} of {width} fields", remedy, path, number)
        else:
            yield Prompt(cells[0], next((cells[n] for n in columns[::-1] if n < len(cells) and cells[n]), ""), number)


def _headed(path: Path) -> Iterator[Prompt]:
    try:
        table = read_table(path, [(name, text) for text, name in product(_TEXT_COLUMNS, _NAME_COLUMNS)])
    except NoHeaderError as error:
        remedy = "Name two columns `file_name` and `text`, or write `name|The text.` on each line."
        raise NoHeaderError("is not read as the recordings' texts", remedy, path) from error
    name = next(column for column in _NAME_COLUMNS if column in table.titles)
    texts = [column for column in _TEXT_COLUMNS if column in table.titles]
    for row in table.rows:
        yield Prompt(row.cells.get(name, ""), next(filter(None, map(row.cells.get, texts)), ""), row.line)
