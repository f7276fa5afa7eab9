"""What the processes of one server agree on: how many requests are under way, and which costs are in service."""

import mmap
import multiprocessing
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import numpy as np

CAN_FORK = sys.platform == "linux"  # elsewhere there is no fork, or system libraries do not survive one


class Shared:
    """Make it before forking `processes`. With several, swapped cost files pass through `folder`."""

    def __init__(self, processes: int = 1, folder: Path | None = None) -> None:
        counts = np.frombuffer(mmap.mmap(-1, 8 * (processes + 1)), np.int64)
        self._swaps, self._requests, self._folder = counts[:1], counts[1:], folder
        self._lock: AbstractContextManager[object] = threading.Lock()
        if processes > 1:
            self._lock = multiprocessing.get_context("fork").Lock()
        self._process = 0

    def become(self, process: int) -> None:
        """In a new process. Any that had this number before has ended, and its requests with it."""
        self._process, self._requests[process] = process, 0

    @property
    def requests(self) -> int:
        return int(self._requests.sum())

    @contextmanager
    def place(self, most: int) -> Iterator[bool]:
        """Whether one of `most` places was free. It is held until the block ends."""
        with self._lock:
            is_free = self.requests < most
            self._requests[self._process] += is_free
        try:
            yield is_free
        finally:
            self._requests[self._process] -= is_free

    @property
    def swaps(self) -> int:
        return int(self._swaps[0])

    def publish(self, content: bytes) -> int:
        """Make a cost file the latest, and give its number."""
        with self._lock:
            if self._folder is not None:
                (staged := self._folder / "staged").write_bytes(content)
                staged.replace(self._folder / "costs.json")
            self._swaps += 1
            return self.swaps

    def latest(self) -> tuple[int, bytes]:
        """What another process has published."""
        with self._lock:
            return self.swaps, Path(self._folder or "", "costs.json").read_bytes()
