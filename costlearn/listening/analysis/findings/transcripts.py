"""Transcription: word errors, whole sentences, and the words that were misheard."""

from collections import Counter
from collections.abc import Iterator

from costlearn.listening.analysis.findings.table import Finding, group_means, means_table, system_of, system_tests
from costlearn.listening.results.answers import Answers
from costlearn.listening.results.typed import marking_of


def of_transcripts(answers: Answers) -> Iterator[Finding]:
    """An answer's value is its share of right words, so that higher is better as in the other kinds."""
    rates = [answer.valued(1 - (answer.value or 0)) for answer in answers.all]
    errors, words, mistakes = Counter[tuple[str]](), Counter[tuple[str]](), Counter[tuple[str, ...]]()
    for answer in answers.all:
        marking, system = marking_of(answer.row), system_of(answer)
        errors[system] += marking.errors
        words[system] += len(marking.words)
        if marking.errors < len(marking.words):  # where nothing is right, which word stands for which is chance
            mistakes.update((*system, answer.item, *mistake) for mistake in marking.mistakes)
    means = group_means(rates, system_of)
    figures = [
        row | {"errors": errors[system], "words": words[system]}
        for system, row in zip(means.labels, means.shares(), strict=True)
    ]
    yield means_table("systems", "Word error rate, as a mean over sentences", ["system"], means, figures, main=True)
    whole = group_means([answer.valued(float(answer.value == 1)) for answer in answers.all], system_of)
    yield means_table("sentences", "Share of sentences with no error", ["system"], whole, whole.shares(), main=True)
    yield from system_tests(rates, means, system_of, "systems")
    each = group_means(rates, lambda answer: (answer.item, *system_of(answer), *answer.stimuli, answer.row["said"]))
    labels = ["item", "system", "stimulus", "said"]
    yield means_table("stimuli", "Word error rate of each stimulus", labels, each, each.shares())
    labels = ["system", "item", "said", "typed"]
    rows = [dict(zip(labels, key, strict=True)) | {"count": count} for key, count in mistakes.most_common()]
    yield Finding("mistakes", "What was typed for each word, the commonest first", labels, rows, value="count")
