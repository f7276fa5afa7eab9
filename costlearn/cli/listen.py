"""Make and run listening tests, and read their answers.

Example: costlearn listen design my-voice -o join-test
"""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from costlearn.cli import options
from costlearn.cli.console import columns, dropped_lines, progress, report
from synth.errors import CostlearnError, warn

if TYPE_CHECKING:
    from synth import CostSet

app = typer.Typer()
TestArgument = Annotated[Path, typer.Argument(help="A folder made by `listen design`.")]
_LONG_SITTING = 45  # minutes
_MOST_ROWS = 20


@app.command()
def design(
    voice: options.VoiceArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="A new folder for the test.")],
    kind: Annotated[
        Literal["joins", "pairs", "ranking", "mos", "cmos", "rhyme", "marks"],
        typer.Option(help="joins for `train`; pairs or ranking for `tune`; the rest to judge systems."),
    ] = "joins",
    stimuli: Annotated[int | None, typer.Option(help="Joins: how many. Default: 300.")] = None,
    scale: Annotated[
        Literal["both", "binary", "five"] | None, typer.Option(help="Joins: yes or no, five points, or both (default).")
    ] = None,
    strata: Annotated[str | None, typer.Option(help="Joins: only these strata, such as ran or mfB,beB.")] = None,
    from_costs: Annotated[
        Path | None,
        typer.Option("--from", metavar="COSTS", help="The joins or pairs that would teach these costs most."),
    ] = None,
    pairs: Annotated[int | None, typer.Option(help="With --from: how many. Default: twice the items.")] = None,
    texts: Annotated[Path | None, typer.Option(help="A text per line. Default: the corpus's phrases.")] = None,
    items: Annotated[int | None, typer.Option(help="How many texts. Default: all, or 30 to 60 phrases.")] = None,
    renditions: Annotated[int | None, typer.Option(help="Of each item. Default: 3 in pairs, 5 in a ranking.")] = None,
    systems: Annotated[
        list[str] | None,
        typer.Option(
            "--system", metavar="NAME=SOURCE", help="A cost file, `default`, or a folder of audio. Repeat it."
        ),
    ] = None,
    rules: Annotated[Literal["uslu"] | None, typer.Option(help="CMOS: compare Uslu's eight conditions.")] = None,
    factors: options.Factors = None,
    words: Annotated[Path | None, typer.Option(help="Rhyme: a table of `a, b, feature`.")] = None,
    controls: Annotated[int | None, typer.Option(help="Of each sort, per listener. Default: 10%, up to 15.")] = None,
    parts: Annotated[int, typer.Option(help="Share the test out, so that each listener takes one part.")] = 1,
    question: Annotated[str | None, typer.Option(help="Your own wording of the question.")] = None,
    instructions: Annotated[Path | None, typer.Option(help="A text file to add to the instructions.")] = None,
    waveform: options.WaveformMethod = None,
    coupling: options.Coupling = None,
    costs: options.CostsOption = None,
    weights: options.Weights = None,
    plugins: options.Plugins = None,
    lexicon: options.Lexicon = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Write a test's audio and trials, and say how long it takes a listener.

    Example: costlearn listen design my-voice --kind cmos --system old=default --system new=tuned.json -o cmos-test
    """
    from costlearn import design_test
    from synth import Voice
    from synth.textfile import read_text

    loaded, cost_set = Voice.load(voice), options.cost_set(costs, plugins, weights)
    conditions = options.prosody_rules(rules, factors)
    made = design_test(
        loaded,
        output,
        kind,
        stimuli=stimuli,
        scale=scale,
        texts=options.speakable_lines(texts, loaded.language, lexicon) if texts else None,
        items=items,
        renditions=renditions,
        systems=_systems(systems) if systems else None,
        words=words,
        costs=cost_set if costs or weights else None,
        lexicon=lexicon,
        controls=controls,
        strata=None if strata is None else options.comma_separated(strata),
        from_costs=options.cost_set_or_default(from_costs, plugins) if from_costs else None,
        pairs=pairs,
        waveform=waveform,
        coupling=coupling,
        rules=conditions.combinations() if conditions else None,
        parts=parts,
        question=question,
        instructions=read_text(instructions) if instructions else "",
        seed=seed,
        progress=progress,
    ).summary()
    if made["minutes"] > _LONG_SITTING:
        warn("That is long for one sitting. Listeners can take breaks, or --parts shares the test out.")
    report(
        as_json,
        made,
        "Wrote {stimuli} stimuli to {path}.".format(**made),
        f"Expected minutes per listener: {max(1, round(made['minutes']))}, for {made['trials']} trials."
        + (f" It takes {made['groups']} listeners to hear everything once." if made["groups"] > 1 else ""),
        f"Next: {shlex.join(['costlearn', 'listen', 'serve', str(output)])}",
    )


def _systems(settings: list[str]) -> dict[str, "CostSet | Path"]:
    from costlearn.registry import is_address, load_costs
    from synth import CostSet

    systems: dict[str, CostSet | Path] = {}
    for setting in settings:
        name, named, source = setting.partition("=")
        name, path = (name.strip(), Path(source)) if named else (Path(setting).stem, Path(setting))
        if name in systems:
            raise CostlearnError(f"two systems are named {name!r}", "Write each as NAME=SOURCE, with its own name.")
        if str(path) == "default":
            systems[name] = CostSet.default()
        elif path.exists() or is_address(path):
            systems[name] = path if path.is_dir() else load_costs(path)
        else:
            raise CostlearnError("does not exist", "Give a cost file, `default`, or a folder of audio.", path)
    return systems


@app.command()
def serve(
    test: TestArgument,
    listeners: Annotated[int | None, typer.Option(help="How many links there should be. Default: 10.")] = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = "127.0.0.1",
    port: options.Port = 8400,
    url: Annotated[str | None, typer.Option(help="The address that listeners use, if behind a proxy.")] = None,
    as_json: options.Json = False,
) -> None:
    """Run a test in listeners' browsers. Answers go to answers.sqlite in its folder; links survive a restart.

    Example: costlearn listen serve join-test --listeners 12
    """
    from costlearn import serve_test

    def announce(links: dict[str, Any]) -> None:
        rows = [(who["id"], who["link"], "{done} of {total} answered".format(**who)) for who in links["listeners"]]
        own = f"Your own page, with progress and results: {links['organiser']}"
        report(as_json, links, "Give each listener their own link, in this order:", columns(rows), own, "Ctrl+C stops.")

    serve_test(test, listeners=listeners, host=host, port=port, url=url, ready=announce)


@app.command()
def simulate(
    context: typer.Context,
    test: TestArgument,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: simulated.csv in the test.")] = None,
    listeners: Annotated[int | None, typer.Option(help="The size of the panel. Default: 10.")] = None,
    careless: Annotated[int | None, typer.Option(help="How many of them do not listen. Default: one in ten.")] = None,
    judges: options.Judges = None,
    language: Annotated[str | None, typer.Option(help="Judges: the speech's language. Default: the test's.")] = None,
    plugins: options.Plugins = None,
    jobs: options.Jobs = None,
    cluster: options.ClusterAddress = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Have simulated listeners take a test, or with --judges model listeners.

    Example: costlearn listen simulate join-test --listeners 12 --careless 2

    With pretrained models: costlearn listen simulate ranking-test --judges distillmos,wav2vec2
    """
    from costlearn import simulate_answers
    from costlearn.listening.results.reading import read_answers

    options.choose_workers(context, jobs, cluster)
    options.load_plugins(plugins)
    panel: dict[str, Any] = {"listeners": listeners, "careless": careless, "judges": judges, "language": language}
    path = simulate_answers(test, output, **panel, seed=seed, progress=progress)
    models = read_answers(path, test=test).models if judges else []  # those that had something to hear
    report(as_json, {"path": str(path), "simulated": True, "models": models}, f"Wrote {path}.")


@app.command()
def analyse(
    results: Annotated[Path, typer.Argument(help="A served test's folder, or a CSV or xlsx file of answers.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A folder for the report and CSV files.")
    ] = None,
    test: options.TestOption = None,
    kind: Annotated[
        Literal["joins", "pairs", "ranking", "mos", "cmos", "rhyme", "marks", "scores", "abx"] | None,
        typer.Option(help="Default: told from the columns. `scores` is any scale, such as MUSHRA's."),
    ] = None,
    mapping: options.Columns = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook that has several.")] = None,
    natural: Annotated[str | None, typer.Option(metavar="SYSTEM", help="The system that is natural speech.")] = None,
    agreement: options.Agreement = 0.8,
    screening: options.Screening = True,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Screen the listeners, then give facts, scores and tests, with 95% intervals.

    Example: costlearn listen analyse results.xlsx --columns "listener=Subject,item=Text,system=Engine,score=MOS"
    """
    from costlearn import analyse_answers
    from costlearn.listening.analysis.wording import headlines, shown

    analysis = analyse_answers(
        results,
        test=test,
        kind=kind,
        columns=options.column_mapping(mapping or []),
        sheet=sheet,
        natural=natural,
        agreement=agreement,
        screening=screening,
        seed=seed,
    )
    page = analysis.save(output) if output else None
    lines = [*headlines(analysis), *dropped_lines(analysis.screening.dropped)]
    for finding in analysis.findings:
        if finding.main or (finding.name == "differences" and len(finding.rows) <= _MOST_ROWS):
            rows = [[shown(value, name) for name, value in row.items()] for row in finding.rows[:_MOST_ROWS]]
            more = f" (the first {_MOST_ROWS} of {len(finding.rows)})" if len(finding.rows) > _MOST_ROWS else ""
            lines += ["", finding.title + more, columns([list(finding.rows[0]), *rows])]
    ending = f"Wrote {page}." if page else "-o FOLDER writes a report with plots and every table."
    report(as_json, analysis.summary() | {"report": page and str(page)}, *lines, "", ending)
