"""What listeners are asked in each kind of test. The words themselves are in wordings/."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from costlearn.listening.kinds import (
    BINARY,
    CMOS,
    FIVE_POINT,
    JOINS,
    MARKS,
    MOS,
    MUSHRA,
    PAIRS,
    RANKING,
    RHYME,
    TRANSCRIPTION,
)
from costlearn.listening.store import ListeningTest
from costlearn.listening.transcripts import LONGEST_TRANSCRIPT
from costlearn.listening.wording import ENGLISH, Wording

QUESTIONS, TASKS = ENGLISH.section("question"), ENGLISH.section("task")  # by kind
CHOICE, SLIDER, TEXT = "choice", "slider", "text"


@dataclass(frozen=True)
class Option:
    """`key` chooses it from the keyboard."""

    value: str | int
    label: str
    key: str = ""


@dataclass(frozen=True)
class Question:
    """`player` is the sound that it is about, if it is about one of several. `panel` names its form in panels.js.

    A slider takes a whole number up to `most`, and its `options` only name its intervals, by their lowest values.
    A text takes up to `most` characters.
    """

    name: str
    legend: str
    options: Sequence[Option]
    player: int | None = None
    panel: str = CHOICE
    most: int = 0

    def accepts(self, value: object) -> bool:
        if self.panel == SLIDER:
            return isinstance(value, int) and 0 <= value <= self.most
        if self.panel == TEXT:
            return isinstance(value, str) and 0 < len(value.strip()) <= self.most
        return any(value == option.value for option in self.options)


@dataclass(frozen=True)
class _Trial:
    """`question` is the test's own, in the `wording`. `words` are a rhyme trial's choices."""

    test: ListeningTest
    players: int
    words: Sequence[str]
    wording: Wording
    question: str


def player_labels(count: int) -> list[str]:
    return [""] if count == 1 else list(ascii_uppercase[:count])


def main_question(test: ListeningTest, wording: Wording) -> str:
    """A test stores its question in English, unless its designer gave their own."""
    return wording[f"question.{test.kind}"] if test.question == QUESTIONS.get(test.kind) else test.question


def questions(test: ListeningTest, players: int, words: Sequence[str], wording: Wording = ENGLISH) -> list[Question]:
    """The choices of one trial, in the order shown. Their names and values are the same in every wording."""
    return _ASKERS[test.kind](_Trial(test, players, words, wording, main_question(test, wording)))


def _joins(trial: _Trial) -> list[Question]:
    answers = [Option(value, trial.wording[f"joins.{value}"], value[0]) for value in ("yes", "no")]
    binary = Question("audible", trial.question, answers)
    graded = Question("score", trial.wording["joins.grade"], _five_points(trial))
    alone = Question("score", trial.question, graded.options)
    return {BINARY: [binary], FIVE_POINT: [alone]}.get(trial.test.scale, [binary, graded])


def _pairs(trial: _Trial) -> list[Question]:
    sides = [Option(s.lower(), trial.wording.filled("pairs.better", label=s), str(n)) for n, s in enumerate("AB", 1)]
    return [Question("choice", trial.question, [*sides, Option("tie", trial.wording["pairs.tie"], "0")])]


def _ranking(trial: _Trial) -> list[Question]:
    ranks = [Option(rank, str(rank), str(rank) if rank < 10 else "") for rank in range(1, trial.players + 1)]
    legends = [trial.wording.filled("ranking.rank", label=label) for label in player_labels(trial.players)]
    return [Question(f"rank{n}", legend, ranks, n) for n, legend in enumerate(legends)]


def _opinion(trial: _Trial) -> list[Question]:
    return [Question("score", trial.question, _five_points(trial))]


def _comparison(trial: _Trial) -> list[Question]:
    def option(grade: int) -> Option:
        if not grade:
            return Option(0, trial.wording["cmos.same"], "0")
        side, keys = ("better", "12345") if grade > 0 else ("worse", "qwert")
        # Amid right-to-left text, the sign would otherwise move behind its digit.
        signed = f"\u2066{grade:+d}\u2069" if trial.wording.direction == "rtl" else f"{grade:+d}"
        return Option(grade, f"{trial.wording[f'cmos.{side}.{abs(grade)}']} ({signed})", keys[abs(grade) - 1])

    return [Question("cmos", trial.question, [option(grade) for grade in range(5, -6, -1)])]


def _rhyme(trial: _Trial) -> list[Question]:
    return [Question("heard", trial.question, [Option(word, word, str(n)) for n, word in enumerate(trial.words, 1)])]


def _mushra(trial: _Trial) -> list[Question]:
    intervals = [Option(20 * step, trial.wording[f"mos.{step + 1}"]) for step in range(5)]
    legends = [trial.wording.filled("mushra.score", label=label) for label in player_labels(trial.players)]
    return [Question(f"score{n}", legend, intervals, n, SLIDER, 100) for n, legend in enumerate(legends)]


def _transcription(trial: _Trial) -> list[Question]:
    return [Question("typed", trial.question, [], panel=TEXT, most=LONGEST_TRANSCRIPT)]


def _five_points(trial: _Trial) -> list[Option]:
    return [Option(score, trial.wording[f"{trial.test.kind}.{score}"], str(score)) for score in range(5, 0, -1)]


_ASKERS: dict[str, Callable[[_Trial], list[Question]]] = {
    JOINS: _joins,
    PAIRS: _pairs,
    RANKING: _ranking,
    MOS: _opinion,
    CMOS: _comparison,
    RHYME: _rhyme,
    MUSHRA: _mushra,
    TRANSCRIPTION: _transcription,
    MARKS: lambda _: [],  # its answer is a list of phones
}
