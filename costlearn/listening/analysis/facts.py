"""Facts: the joins on which a panel agrees (Legát 2.4.4)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from costlearn.listening.results.answers import Answer
from synth.errors import CostlearnError

AGREEMENT = 0.8


def check_agreement(agreement: float) -> None:
    if not 0.5 < agreement <= 1:
        raise CostlearnError(f"an agreement of {agreement:g} makes no facts", "Use more than 0.5, up to 1.")


def listener_votes(ratings: Iterable[Answer]) -> dict[str, list[Fraction]]:
    """By stimulus. A listener has one vote, however often they rated a stimulus, or their sheet was pasted in."""
    heard: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for rating in ratings:
        heard[rating.stimuli[0]][rating.listener].append(bool(rating.audible))
    return {
        stimulus: [Fraction(sum(own), len(own)) for own in votes.values()] for stimulus, votes in sorted(heard.items())
    }


def audible_shares(ratings: Iterable[Answer]) -> dict[str, Fraction]:
    return {stimulus: sum(votes, Fraction(0)) / len(votes) for stimulus, votes in listener_votes(ratings).items()}


def fact_of(votes: Sequence[Fraction], agreement: float) -> bool | None:
    """Whether the join is audible, or None if these votes do not settle it."""
    heard = sum(votes, Fraction(0))
    settled = bool(votes) and float(max(heard, len(votes) - heard) / len(votes)) >= agreement
    return 2 * heard > len(votes) if settled else None


def facts(ratings: Iterable[Answer], *, agreement: float = AGREEMENT) -> dict[str, bool]:
    """Whether the join is audible, where at least `agreement` of the listeners agree. Natural controls have none."""
    check_agreement(agreement)
    votes = listener_votes(rating for rating in ratings if not rating.control)
    return {name: fact for name, own in votes.items() if (fact := fact_of(own, agreement)) is not None}
