"""A served test's listeners, plays and answers, in SQLite. Whatever a method has done is on disk when it returns."""

import json
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from costlearn.listening.answer_rows import Response, answer_rows
from costlearn.listening.schedule import Presentation, schedule
from costlearn.listening.store import ListeningTest
from synth.errors import CostlearnError

DATABASE = "answers.sqlite"
VERSION = 1
_SCHEMA = (
    "CREATE TABLE test (id TEXT NOT NULL, organiser_token TEXT NOT NULL)",
    # The schedule is stored, so that no later release or NumPy can change a listener's order midway.
    """CREATE TABLE listeners (
        number INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, name TEXT NOT NULL, schedule TEXT NOT NULL)""",
    """CREATE TABLE fetches (
        listener INTEGER, position INTEGER, player INTEGER, at REAL NOT NULL,
        PRIMARY KEY (listener, position, player))""",
    """CREATE TABLE plays (
        listener INTEGER, position INTEGER, player INTEGER, request TEXT, at REAL NOT NULL,
        PRIMARY KEY (listener, position, player, request))""",
    """CREATE TABLE answers (
        listener INTEGER, position INTEGER, response TEXT NOT NULL, comment TEXT NOT NULL, at REAL NOT NULL,
        PRIMARY KEY (listener, position))""",
)
_LISTENERS = """SELECT number, token, name, schedule, (SELECT count(*) FROM answers WHERE listener = number)
    FROM listeners"""
_SHARE_OF_LENGTH = 0.9  # a play counts after this much of its length, as clocks and players differ a little


class OutOfTurnError(Exception):
    """A request that does not fit where its listener is in the test. The message is for the listener."""


@dataclass(frozen=True)
class Listener:
    """`done` trials are answered, so it is also the position of the present one."""

    number: int
    token: str
    name: str
    schedule: list[Presentation]
    done: int

    @property
    def id(self) -> str:
        return f"L{self.number + 1:03d}"

    def require_turn(self, position: int) -> Presentation:
        if position != self.done or position >= len(self.schedule):
            raise OutOfTurnError("That is not your present trial.")
        return self.schedule[position]


class Database:
    def __init__(self, test: ListeningTest, path: Path | None = None, *, create: bool = False) -> None:
        self.test = test
        self.path = path or test.folder / DATABASE
        # Threads queue here, since SQLite's own waiting is by sleeping, and unfair.
        self._lock = threading.Lock()
        if create:
            self._create()
        with self._transaction() as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                cause = f"has format version {version}, and this release reads up to {VERSION}"
                raise CostlearnError(cause, "Upgrade costlearn.", self.path)
            test_id, self.organiser_token = connection.execute("SELECT id, organiser_token FROM test").fetchone()
        if test_id != test.id:
            cause = f"holds answers to the test {test_id}, not to {test.id}"
            raise CostlearnError(cause, "Move it to the folder of its own test.", self.path)

    def listeners(self) -> list[Listener]:
        with self._transaction() as connection:
            return [_listener(*row) for row in connection.execute(f"{_LISTENERS} ORDER BY number")]

    def listener(self, token: str) -> Listener | None:
        with self._transaction() as connection:
            row = connection.execute(f"{_LISTENERS} WHERE token = ?", (token,)).fetchone()
        return _listener(*row) if row else None

    def invite(self, total: int) -> None:
        """Add listeners until there are `total`."""
        with self._transaction(writing=True) as connection:
            for number in range(connection.execute("SELECT count(*) FROM listeners").fetchone()[0], total):
                order = json.dumps([[shown.trial, shown.order] for shown in schedule(self.test, number)])
                connection.execute("INSERT INTO listeners VALUES (?, ?, '', ?)", (number, _token(), order))

    def set_name(self, listener: Listener, name: str) -> None:
        with self._transaction(writing=True) as connection:
            connection.execute("UPDATE listeners SET name = ? WHERE number = ?", (name, listener.number))

    def log_fetch(self, listener: Listener, position: int, player: int) -> None:
        """The first fetch of a trial's audio starts its clock."""
        with self._transaction(writing=True) as connection:
            values = (listener.number, position, player, time.time())
            connection.execute("INSERT OR IGNORE INTO fetches VALUES (?, ?, ?, ?)", values)

    def log_play(self, listener: Listener, position: int, player: int, request: str) -> None:
        """A play to the end. It is believed only if there has been time to hear all that the listener claims."""
        stimuli, trial = listener.require_turn(position).stimuli(self.test), (listener.number, position)
        with self._transaction(writing=True) as connection:
            query = "SELECT player, at FROM fetches WHERE listener = ? AND position = ?"
            fetched = dict(connection.execute(query, trial))
            length = sum(self.test.stimuli[stimuli[n]].seconds for n in _heard(connection, *trial) | {player})
            if player not in fetched or time.time() - min(fetched.values()) < _SHARE_OF_LENGTH * length:
                raise OutOfTurnError("Please play the sound to its end.")
            values = (*trial, player, request, time.time())
            connection.execute("INSERT OR IGNORE INTO plays VALUES (?, ?, ?, ?, ?)", values)

    def heard(self, listener: Listener) -> set[int]:
        """The players of the present trial that were played to their end."""
        with self._transaction() as connection:
            return _heard(connection, listener.number, listener.done)

    def answer(self, listener: Listener, position: int, response: Response, comment: str) -> None:
        """The first answer to a trial stands, and the same one again changes nothing."""
        trial = (listener.number, position)
        with self._transaction(writing=True) as connection:
            query = "SELECT response FROM answers WHERE listener = ? AND position = ?"
            if earlier := connection.execute(query, trial).fetchone():
                if json.loads(earlier[0]) != response:
                    raise OutOfTurnError("That trial was answered already, and the first answer stands.")
                return
            if len(_heard(connection, *trial)) < len(listener.require_turn(position).stimuli(self.test)):
                raise OutOfTurnError("Please play every sound to its end before answering.")
            values = (*trial, json.dumps(response), comment, time.time())
            connection.execute("INSERT INTO answers VALUES (?, ?, ?, ?, ?)", values)

    def records(self) -> list[dict[str, Any]]:
        """Every answer as rows of a table. `plays` counts the trial's least played sound."""
        query = """SELECT listener, position, response, comment, at,
            (SELECT min(at) FROM fetches f WHERE (f.listener, f.position) = (a.listener, a.position))
            FROM answers a ORDER BY listener, position"""
        counts = "SELECT listener, position, count(*) FROM plays GROUP BY listener, position, player ORDER BY 3 DESC"
        with self._transaction() as connection:
            listeners = {row[0]: _listener(*row) for row in connection.execute(_LISTENERS)}
            plays = {(number, position): count for number, position, count in connection.execute(counts)}
            answers = connection.execute(query).fetchall()
        return [
            {
                "listener": listeners[number].id,
                **row,
                "position": position + 1,
                "plays": plays[number, position],
                "seconds": round(at - began, 2),
                "time": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(at)),
                "name": listeners[number].name,
                "comment": comment,
            }
            for number, position, response, comment, at, began in answers
            for row in answer_rows(self.test, listeners[number].schedule[position], json.loads(response))
        ]

    def _create(self) -> None:
        if not self.path.exists():
            self.path.touch(mode=0o600)  # it holds the tokens
        with self._transaction(writing=True) as connection:
            if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                for statement in _SCHEMA:
                    connection.execute(statement)
                connection.execute("INSERT INTO test VALUES (?, ?)", (self.test.id, _token()))
                connection.execute(f"PRAGMA user_version = {VERSION}")

    @contextmanager
    def _transaction(self, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
        # A rollback journal and not WAL, so that a copy of the one file holds every answer.
        address = f"{self.path.resolve().as_uri()}?mode=rw"
        try:
            connect = partial(sqlite3.connect, address, timeout=30, isolation_level=None, uri=True)
            with self._lock, closing(connect()) as connection:
                connection.execute("PRAGMA synchronous = EXTRA")
                connection.execute("PRAGMA fullfsync = ON")  # on macOS, fsync leaves the data in the drive's cache
                connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield connection
                connection.execute("COMMIT")
        except sqlite3.DatabaseError as error:
            remedy = "Check the free space and its permissions; if it is damaged, restore a copy."
            raise CostlearnError(f"cannot be used as a test's answers ({error})", remedy, self.path) from error


def is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _token() -> str:
    return secrets.token_hex(16)


def _listener(number: int, token: str, name: str, order: str, done: int) -> Listener:
    return Listener(number, token, name, [Presentation(trial, tuple(o)) for trial, o in json.loads(order)], done)


def _heard(connection: sqlite3.Connection, listener: int, position: int) -> set[int]:
    query = "SELECT player FROM plays WHERE listener = ? AND position = ?"
    return {player for (player,) in connection.execute(query, (listener, position))}
