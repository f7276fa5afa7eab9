"""`listen serve`: the socket, the links, and the server's life."""

import os
from collections.abc import Callable
from typing import Any

from costlearn.listening.database import Database
from costlearn.listening.server.app import MOST_LISTENERS, create_app
from costlearn.listening.store import ListeningTest
from costlearn.web import is_loopback, listening_socket, own_address, run_server
from synth.errors import CostlearnError, some_of, warn

_FIRST_LISTENERS = 10


def serve_test(
    folder: str | os.PathLike[str],
    *,
    listeners: int | None = None,
    host: str = "127.0.0.1",
    port: int = 8400,
    url: str | None = None,
    ready: Callable[[dict[str, Any]], None] = print,
) -> None:
    """Serve until interrupted. `ready` gets the links, which begin with `url` if the server is behind a proxy.

    There will be at least `listeners` links; those of earlier runs stay valid.
    """
    test = ListeningTest.load(folder)
    if missing := [name for name in (*test.stimuli, *test.examples) if not test.audio(name).is_file()]:
        raise CostlearnError(f"lacks the audio of {some_of(missing)}", "Copy the test's whole folder.", test.folder)
    if listeners is not None and not 1 <= listeners <= MOST_LISTENERS:
        raise CostlearnError(f"there cannot be {listeners} listeners", f"Ask for 1 to {MOST_LISTENERS}.")
    if url is not None and not url.startswith(("http://", "https://")):
        raise CostlearnError(f"{url!r} is not a web address", "Begin it with https:// or http://.")
    with listening_socket(host, port) as connection:
        database = Database(test, create=True)
        if listeners or not database.listeners():
            database.invite(listeners or -(-_FIRST_LISTENERS // test.groups) * test.groups)
        if not (url or is_loopback(connection)):
            warn("Links and answers cross the network unencrypted. Beyond a trusted one, use an HTTPS proxy and --url.")
        base = url.rstrip("/") if url else own_address(connection)
        ready(
            {
                "url": base,
                "token": database.organiser_token,
                "organiser": f"{base}/organiser?token={database.organiser_token}",
                "listeners": [
                    {"id": who.id, "link": f"{base}/listen/{who.token}", "done": who.done, "total": len(who.schedule)}
                    for who in database.listeners()
                ],
            }
        )
        run_server(create_app(database), connection)
