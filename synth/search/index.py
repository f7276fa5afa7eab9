"""The voice's units sorted by phone and context, with all that the built-in target costs read packed in a row."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from synth.costs.measured import per_voice
from synth.text.halfphones import CONTEXT, LEFT, RIGHT
from synth.voice.store import CACHE, checksum
from synth.voice.voice import Voice

CATEGORIES = ("stress", "syllable_place", "word_place", "phrase_place", "phrase_type")
ROW = np.dtype(
    [
        ("unit", "<i4"),
        *[(name, "<f4") for name in ("word_position", "log_duration", "log_f0", "energy", "atypicality")],
        ("context", "<i2", 2 * CONTEXT),
        ("categories", "i1", len(CATEGORIES)),
        ("flags", "u1"),
        ("group", "<i2"),  # twice the phone, plus the half
    ]
)
CACHE_LINE = 64  # bytes
_AS_THEY_ARE = ("context", "word_position", "energy", "atypicality", "flags")
_SOURCES = ("phone", "half", "duration", "f0", *CATEGORIES, *_AS_THEY_ARE)
_STAMP, _LAYOUT = "index.json", 1  # raise the layout's number whenever a row changes its meaning


class UnitIndex(NamedTuple):
    rows: np.ndarray  # by group, and then by the phones to the left, nearest first
    by_right: np.ndarray  # the numbers of the same rows, by group and then by the phones to the right
    row_of: np.ndarray  # of each unit
    starts: np.ndarray  # of each group, and then the end


def packed(columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """The rows of units or of targets. A logarithm is NaN where there is no value."""
    rows = np.zeros(len(columns["phone"]), ROW)
    rows["unit"], rows["group"] = np.arange(len(rows)), 2 * columns["phone"] + columns["half"]
    rows["categories"] = np.column_stack([columns[name] for name in CATEGORIES])
    for name in _AS_THEY_ARE:
        rows[name] = columns.get(name, 0)
    for name in ("duration", "f0"):
        rows[f"log_{name}"] = np.log2(np.where(columns[name] > 0, columns[name], np.nan))
    return rows


@per_voice
def unit_index(voice: Voice) -> UnitIndex:
    """The one stored with the voice, unless it is missing or does not fit."""
    return UnitIndex(*map(read_only, _stored(voice) or _sorted(voice)))


@per_voice
def index_columns(voice: Voice) -> np.ndarray:
    """The index's rows as 32-bit words, transposed: a stretch of rows is then scored without gathering them."""
    rows = unit_index(voice).rows
    return read_only(rows.view(np.float32).reshape(len(rows), -1).T)


def write_index(voice: Voice, folder: Path) -> None:
    index = _sorted(voice)
    (folder / CACHE).mkdir(exist_ok=True)
    for name, values in index._asdict().items():
        np.save(folder / CACHE / f"{name}.npy", values, allow_pickle=False)
    (folder / CACHE / _STAMP).write_text(json.dumps(_stamp(voice, index)))


def read_only(values: np.ndarray) -> np.ndarray:
    """As a voice's mapped arrays are. numba would compile everything again for a writable one."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view


def aligned_zeros(shape: tuple[int, ...], kind: type) -> np.ndarray:
    """Starting on a cache line, so that a row of that size takes one and not two."""
    size = np.dtype(kind).itemsize * int(np.prod(shape))
    space = np.zeros(size + CACHE_LINE, np.uint8)
    return space[-space.ctypes.data % CACHE_LINE :][:size].view(kind).reshape(shape)


def floats(values: object) -> np.ndarray:
    return read_only(np.asarray(values, np.float32))


def _sorted(voice: Voice) -> UnitIndex:
    rows = packed(voice.units)
    rows = rows[np.lexsort([*rows["context"].T[: LEFT + 1], rows["group"]])]
    by_right = np.lexsort([*rows["context"].T[: RIGHT - 1 : -1], rows["group"]]).astype(np.int32)
    row_of = np.empty(len(rows), np.int32)
    row_of[rows["unit"]] = np.arange(len(rows))
    return UnitIndex(rows, by_right, row_of, np.searchsorted(rows["group"], np.arange(2 * len(voice.phones) + 1)))


def _stored(voice: Voice) -> UnitIndex | None:
    if voice.folder is None:
        return None
    try:
        index = UnitIndex(*(np.load(voice.folder / CACHE / f"{name}.npy", mmap_mode="r") for name in UnitIndex._fields))
        return index if json.loads((voice.folder / CACHE / _STAMP).read_text()) == _stamp(voice, index) else None
    except (OSError, ValueError, EOFError):
        return None


def _stamp(voice: Voice, index: UnitIndex) -> dict[str, object]:
    shapes = [f"{values.dtype.descr} {values.shape}" for values in index]
    return {"layout": _LAYOUT, "shapes": shapes, "crc32": checksum([*(voice.units[n] for n in _SOURCES), *index])}
