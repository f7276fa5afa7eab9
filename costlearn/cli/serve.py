"""The `serve` command."""

from typing import Annotated, Any

import typer

from costlearn.cli import options
from costlearn.cli.console import report


def serve(
    voice: options.VoiceArgument,
    costs: options.CostsOption = None,
    plugins: options.Plugins = None,
    lexicon: options.Lexicon = None,
    waveform: options.WaveformMethod = None,
    coupling: options.Coupling = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = "127.0.0.1",
    port: options.Port = 8500,
    token: Annotated[str | None, typer.Option(envvar="COSTLEARN_TOKEN", help="Clients must send it.")] = None,
    organiser_token: Annotated[
        str | None, typer.Option(envvar="COSTLEARN_ORGANISER_TOKEN", help="For swapping costs. Default: a new one.")
    ] = None,
    max_characters: Annotated[int, typer.Option(min=1, help="Of one text.")] = 5000,
    max_requests: Annotated[int, typer.Option(min=1, help="Being answered at once.")] = 32,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="ORIGIN", help="Let pages from there, such as http://localhost:3000, call it (CORS)."),
    ] = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Speak over HTTP, sentence by sentence, until Ctrl+C. OpenAI's speech clients work too.

    Example: costlearn serve my-voice --costs models:/my-costs@production
    """
    from costlearn import serve_voice
    from synth import Voice

    def ready(found: dict[str, Any]) -> None:
        swapping = [f"The organiser's token is {found['organiser_token']}"] * bool(found["organiser_token"])
        report(as_json, found, f"Serving at {found['url']}; the routes are in /openapi.json.", *swapping)

    serve_voice(
        Voice.load(voice),
        options.cost_set(costs, plugins),
        lexicon=lexicon,
        waveform=waveform,
        coupling=coupling,
        host=host,
        port=port,
        token=token,
        organiser_token=organiser_token,
        max_characters=max_characters,
        max_requests=max_requests,
        allow_origins=allow_origin or (),
        jobs=jobs,
        ready=ready,
    )
