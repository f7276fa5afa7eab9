"""The page that the demo leaves: before and after audio, and the held-out figures."""

from pathlib import Path

from costlearn import captions
from costlearn.demo.result import DemoResult
from costlearn.pages import render
from costlearn.tuning.plots import weights_plot

_EXAMPLES = 10


def write_page(result: DemoResult, folder: Path) -> None:
    comparison, tuning = result.comparison, result.tunings[result.method]
    examples = []
    # The first sentences, whatever the panel made of them: choosing the best would mislead.
    for number, text in enumerate(comparison.texts[:_EXAMPLES]):
        sides = {}
        for side, speeches in (("before", comparison.before), ("after", comparison.after)):
            sides[side] = f"audio/{number + 1:02d}-{side}.wav"
            speeches[number].save(folder / sides[side])
        examples.append({"text": text, "preferred": comparison.preferred[number], **sides})
    weights_plot(tuning.start, tuning.costs.weights, tuning.intervals, simulated=True).savefig(
        folder / "weights.png", dpi=130
    )
    page = render(__package__, "page.html", result=result, examples=examples, captions=captions)
    (folder / result.page.name).write_text(page, encoding="utf-8")
