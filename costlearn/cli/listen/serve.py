"""`costlearn listen serve`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from costlearn.cli import options
from costlearn.cli.console import columns, report

if TYPE_CHECKING:
    pass


def serve(
    test: options.TestArgument,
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
