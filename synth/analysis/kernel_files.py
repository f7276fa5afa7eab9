"""A kernel's machine code on disk, in place of numba's index and data files.

numba's index watches only the function's own file, checks no data, and is written before the code that it points to,
so a full disk can leave it vouching for the former code. Here each file vouches for itself.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.serialize import dumps

from synth.analysis.fingerprint import fingerprint

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelFiles:
    """One file in `folder` for each of `function`'s signatures and processors. `options` are the compiler's.

    A file starts with a seal: the digest of the kernel's fingerprint and of the rest. If that does not fit, the file is
    stale or damaged, and the kernel is compiled again and saved over it.
    """

    def __init__(self, folder: str, function: Any, options: dict[str, Any]) -> None:
        self._folder, self._function, self._options = Path(folder), function, options
        self._stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}.{sys.implementation.cache_tag}"

    def load(self, key: tuple[Any, ...]) -> Any:
        """What was saved under numba's `key`, or None."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        return pickle.loads(code) if seal == self._seal(key, code) else None

    def save(self, key: tuple[Any, ...], data: Any) -> None:
        """Whole or not at all, since other processes may be reading."""
        path, code = self._path(key), dumps(data)
        staged = path.with_suffix(f".{os.urandom(4).hex()}")
        try:
            staged.write_bytes(self._seal(key, code) + code)
            staged.replace(path)
        finally:
            staged.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._stem}.*.nbc"):
            with suppress(OSError):
                path.unlink()

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature_and_processor = hashlib.sha256(repr(key[:2]).encode()).hexdigest()[:12]
        return self._folder / f"{self._stem}.{signature_and_processor}.nbc"

    def _seal(self, key: tuple[Any, ...], code: bytes) -> bytes:
        return hashlib.sha256(fingerprint(self._function, self._options, key[:2]) + code).digest()
