"""Signs that a table does not mean what it is read as. Each could be meant, so each is a warning."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator

from costlearn.listening.kinds import ABX, CMOS, MOS, PAIRS, SCORES, SIMULATED
from costlearn.listening.results.answers import Answers
from costlearn.listening.results.columns import KEPT_COLUMN, NAMES, SLIPS, TEST_COLUMN
from costlearn.origin import MODELS
from costlearn.tables import Row
from synth.errors import some_of

_OURS = NAMES | {"group", "prompt", "time", "careless", "stratum", SIMULATED, MODELS, TEST_COLUMN, KEPT_COLUMN}
_FEWEST_PASTED = 5


def doubts(answers: Answers) -> Iterator[str]:
    checks = (_look_alikes, _pasted_twice) if answers.test else _CHECKS
    return (f"{answers.path.name}: {doubt}" for check in checks for doubt in check(answers))


def _unmapped_columns(answers: Answers) -> Iterator[str]:
    filled = dict.fromkeys(column for answer in answers.all for column, cell in answer.row.cells.items() if cell)
    if not (spare := some_of(column for column in filled if column not in _OURS)):
        return
    hint = f"If the table has that in another column ({spare}), give --columns"
    if "listener" not in filled:
        yield f"with no `listener`, all answers are taken as one person's. {hint} listener=NAME."
    if answers.kind in (MOS, SCORES, CMOS, PAIRS, ABX) and not {"item", "stimulus"}.intersection(filled):
        yield f"with no `item`, the intervals do not allow for new sentences and are too narrow. {hint} item=NAME."
    if answers.kind in (CMOS, PAIRS) and "a" not in filled:
        yield f"with no `a` and `b`, every pair is taken to be in one order. {hint} a=NAME,b=NAME."


def _gaps(answers: Answers) -> Iterator[str]:
    """Merged cells, and a name that is typed only where it changes, leave the rows below it empty."""
    rows = [answer.row for answer in answers.all if not answer.control]
    for column in ("item", "system"):
        lines = [row.line for row in rows if not row.cells.get(column)]
        if 0 < len(lines) < len(rows):
            yield f"`{column}` is empty on line {some_of(lines)}, taken as one more {column}. Fill it in on every row."


def _look_alikes(answers: Answers) -> Iterator[str]:
    names = {
        "listeners": set(answers.listeners),
        "systems": {system for answer in answers.all for system in answer.systems},
        "items": {answer.item for answer in answers.all},
        "features": {answer.row["feature"] for answer in answers.all},
    }
    for what, own in names.items():
        spellings = defaultdict(list)
        for name in sorted(own):
            spellings["".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")].append(name)
        if alike := [" and ".join(map(repr, same)) for same in spellings.values() if len(same) > 1]:
            yield f"{some_of(alike)} are taken as different {what}. If they are one, spell them alike."


def _pasted_twice(answers: Answers) -> Iterator[str]:
    rows = defaultdict[str, Counter[tuple[str, ...]]](Counter)
    for answer in answers.all:
        rows[answer.listener][tuple(answer.row.cells.values())] += 1
    # With nothing to name the sentence, equal rows are ordinary.
    named = any(answer.item or answer.row["stimulus"] for answer in answers.all)
    doubled = [who for who, own in rows.items() if len(own) >= _FEWEST_PASTED and min(own.values()) > 1]
    if named and doubled:
        yield f"every row of {some_of(doubled)} stands more than once. If they were pasted twice, delete the copies."


def _systems_named_like_sides(answers: Answers) -> Iterator[str]:
    def is_crossed(row: Row, side: str, other: str) -> bool:
        return other in (row[side].lower(), row[f"system_{side}"].lower())

    if answers.kind != PAIRS:
        return
    rows = (answer.row for answer in answers.all if not answer.row["winner"])
    if any(is_crossed(row, "a", "b") or is_crossed(row, "b", "a") for row in rows):
        yield (
            "`choice` is read as the column `a` or `b`, not as the system of that name. "
            "If it names the system, give --columns winner=choice."
        )


def _stray_scores(answers: Answers) -> Iterator[str]:
    if answers.kind != SCORES:
        return
    stray = [answer.row for answer in answers.all if not 0 <= (answer.value or 0) <= 100]
    if 0 < len(stray) <= max(1, SLIPS * len(answers.all)):
        cells = some_of(f"{row['score']} on line {row.line}" for row in stray)
        yield f"all scores lie from 0 to 100 but {cells}. If that is a slip, correct it."


_CHECKS = (_unmapped_columns, _gaps, _look_alikes, _pasted_twice, _systems_named_like_sides, _stray_scores)
