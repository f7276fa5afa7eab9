"""The `tune` command."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from costlearn.cli import options
from costlearn.cli.console import columns, dropped_lines, progress, report, written


def tune(
    preferences: Annotated[
        Path, typer.Argument(help="A served test, or a table: listener, item, and stimulus, rank or a, b, choice.")
    ],
    voice: options.VoiceOption,
    output: options.CostsOutput,
    test: options.TestOption = None,
    method: Annotated[Literal["simplex", "optuna"], typer.Option(help="The optimiser.")] = "simplex",
    evaluations: Annotated[int | None, typer.Option(help="Per fit. Default: 4000 for simplex, 300 for optuna.")] = None,
    hold: Annotated[str, typer.Option(metavar="NAMES", help="Weights to leave as they are, with commas.")] = "",
    keep_balance: Annotated[bool, typer.Option(help="Keep the mean target cost, and the mean join cost.")] = False,
    costs: options.CostsOption = None,
    weights: options.Weights = None,
    plugins: options.Plugins = None,
    screening: options.Screening = True,
    seed: options.Seed = 0,
    config: options.Config = None,
    as_json: options.Json = False,
) -> None:
    """Learn target and join weights from preferences.

    Example: costlearn tune ranking-test --voice my-voice --costs joins.json -o tuned.json
    """
    from costlearn import tune_weights
    from costlearn.captions import TUNING
    from synth import Voice

    result = tune_weights(
        preferences,
        Voice.load(voice),
        output,
        test=test,
        costs=options.cost_set(costs, plugins, weights),
        method=method,
        evaluations=evaluations,
        hold=options.comma_separated(hold),
        keep_balance=keep_balance,
        screening=screening,
        seed=seed,
        progress=progress,
    )
    rows = [
        (
            name,
            f"{start:.3g}",
            "held, off or constant" if name in result.untuned else f"{result.costs.weights[name]:.3g}",
        )
        for name, start in result.start.items()
    ]
    report(
        as_json,
        result.summary(),
        *dropped_lines(result.dropped),
        columns([("sub-cost", "starting", "tuned"), *rows]),
        "{pairs} preferences in {items} items. On held-out items, with 95% intervals:".format(**result.counts),
        columns((caption, f"{result.figures[name]}") for name, caption in TUNING.items()),
        written(output, result.costs.history[-1]["run"]),
    )
