"""One trial's response as rows of an answer table. The server, the simulation and the blank sheet share them."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from costlearn.listening.kinds import CMOS, JOINS, MARKS, MUSHRA, PAIRS, RANKING, RHYME, TRANSCRIPTION
from costlearn.listening.questions import questions
from costlearn.listening.schedule import Presentation
from costlearn.listening.store import ListeningTest

Response = Mapping[str, Any]  # by the name of each question; when marking, `marks` lists phones numbered from 1
NO_MARKS = "none"


def answer_rows(test: ListeningTest, shown: Presentation, response: Response) -> list[dict[str, Any]]:
    """Nothing in them but `test.json` tells a condition. An empty response leaves the answers blank."""
    names = shown.stimuli(test)
    item = test.stimuli[names[0]].item
    if column := {RANKING: "rank", MUSHRA: "score"}.get(test.kind):
        return [{"item": item, "stimulus": s, column: response.get(f"{column}{n}", "")} for n, s in enumerate(names)]
    if test.kind == MARKS:
        return [{"stimulus": names[0], "marks": marks_text(response["marks"]) if response else ""}]
    answers = {q.name: response.get(q.name, "") for q in questions(test, len(names), shown.words(test))}
    if test.kind in (PAIRS, CMOS):
        return [{"item": item, "a": names[0], "b": names[1], **answers}]
    return [{"stimulus": names[0], **answers}]


def prompt(test: ListeningTest, shown: Presentation) -> str:
    """What a listener with a sheet in place of the page needs to see."""
    stimulus = test.stimuli[shown.stimuli(test)[0]]
    if test.kind == JOINS:
        return f"at {stimulus.focus:.1f} s, in {stimulus.word}"
    if test.kind == RHYME:
        return " or ".join(shown.words(test))
    if test.kind == MARKS:
        numbered = enumerate(stimulus.phones, start=1)
        return " ".join((f"[{phone.word}] " if phone.word else "") + f"{n}:{phone.phone}" for n, phone in numbered)
    if test.kind == MUSHRA:
        return f"0 to 100, against {test.trials[shown.trial].reference}"
    return "play once; type ? for no word" if test.kind == TRANSCRIPTION else stimulus.text


def marks_text(phones: Iterable[int]) -> str:
    """`3..5 9`. With a hyphen, a spreadsheet would make a date of a stretch."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(sorted(phones)), lambda pair: pair[1] - pair[0])]
    return " ".join(f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs) or NO_MARKS
