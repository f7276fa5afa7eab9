"""The voice folder: voice.json, raw audio, and one plain array per column."""

import dataclasses
import json
import os
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from weakref import WeakKeyDictionary, finalize

import numpy as np

from synth.errors import CostlearnError
from synth.prosody.model import ProsodyModel
from synth.storage import open_document, write_document
from synth.text.phones import Phone, PhoneSet
from synth.voice.embeddings import read_embeddings
from synth.voice.voice import Recording, Voice

VERSION = 1
MANIFEST = "voice.json"
AUDIO = "audio.pcm"
AUDIO_TYPE = "<i2"
CACHE = "cache"  # of what can be made again; a voice is whole without it
_TABLES = ("units", "edges")
_EDGE_SHAPES = {"f0": (), "energy": (), "formants": (3,), "mfcc": (12,)}
_AUDIO_OF: WeakKeyDictionary[Voice, int] = WeakKeyDictionary()  # the open file of each voice that was read


def holds_only_a_voice(folder: Path) -> bool:
    if {entry.name for entry in folder.iterdir()} - {".DS_Store", CACHE} != {MANIFEST, AUDIO, *_TABLES}:
        return False
    found = {(table, entry.name) for table in _TABLES for entry in (folder / table).glob("[!.]*")}
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return found <= {(table, f"{name}.npy") for table in _TABLES for name in manifest[table]["columns"]}
    except (ValueError, KeyError, TypeError):  # a damaged voice may be built again
        return all(name.endswith(".npy") for _, name in found)


def is_as_stored(voice: object) -> bool:
    """Whether its folder would give the same voice, which is not so of a changed copy."""
    return isinstance(voice, Voice) and voice in _AUDIO_OF


def read_spans(voice: Voice, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Parts of the audio, end to end. They are read, since every mapped page that is touched stays in memory."""
    spans, size = list(zip(starts.tolist(), ends.tolist(), strict=True)), voice.audio.itemsize
    if all(0 <= start < end <= len(voice.audio) for start, end in spans):
        if voice not in _AUDIO_OF or not hasattr(os, "pread"):
            return np.concatenate([voice.audio[start:end] for start, end in spans])
        read = b"".join([os.pread(_AUDIO_OF[voice], size * (end - start), size * start) for start, end in spans])
        if len(read) == size * (ends - starts).sum():
            return np.frombuffer(read, AUDIO_TYPE)
    raise CostlearnError("this voice is damaged (a unit lies outside its audio)", "Build it again.", voice.folder)


def checksum(arrays: Iterable[np.ndarray]) -> int:
    total = 0
    for values in arrays:
        total = zlib.crc32(np.ascontiguousarray(values).reshape(-1).view(np.uint8).data, total)
    return total


def write_voice(voice: Voice, folder: Path) -> None:
    """Write all but the audio, which the builder streams into `folder / AUDIO`."""
    tables = {}
    for table in _TABLES:
        columns: Mapping[str, np.ndarray] = getattr(voice, table)
        (folder / table).mkdir()
        for name, values in columns.items():
            np.save(folder / table / f"{name}.npy", values, allow_pickle=False)
        tables[table] = {"rows": len(next(iter(columns.values()))), "columns": sorted(columns)}
    content = {
        "id": voice.id,
        "language": voice.language,
        "credit": voice.credit,
        "rate": voice.rate,
        "samples": len(voice.audio),
        **tables,
        "features": voice.features,
        "spread": {name: values.tolist() for name, values in voice.spread.items()},
        "phones": [dataclasses.astuple(phone) for phone in voice.phones.speech],
        "aliases": voice.phones.aliases,
        "prosody": {"additive": voice.prosody.effects},
        "recordings": [dataclasses.astuple(recording) for recording in voice.recordings],
    }
    write_document(folder / MANIFEST, "voice", VERSION, content)


def read_voice(folder: Path) -> Voice:
    remedy = "Give a whole folder made by `costlearn voice build`, or build the voice again."
    with open_document(folder / MANIFEST, "voice", VERSION, remedy=remedy) as manifest:
        audio = np.memmap(folder / AUDIO, AUDIO_TYPE, mode="r")
        if len(audio) != manifest["samples"]:
            raise ValueError(f"{AUDIO} has {len(audio)} of {manifest['samples']} samples")
        units, edges = (_read_table(folder / table, **manifest[table]) for table in _TABLES)
        phones = (dataclasses.replace(Phone(*row), traits=tuple(row[-1])) for row in manifest["phones"])
        embeddings, settings = read_embeddings(folder, manifest["id"], manifest["edges"]["rows"])
        voice = Voice(
            id=manifest["id"],
            language=manifest["language"],
            rate=manifest["rate"],
            phones=PhoneSet(phones, manifest["aliases"]),
            recordings=tuple(Recording(n, origin, tuple(words)) for n, origin, words in manifest["recordings"]),
            units=units,
            edges=edges | embeddings,
            audio=np.asarray(audio),
            features=manifest["features"] | settings,
            spread={name: np.asarray(values, np.float32) for name, values in manifest["spread"].items()},
            prosody=ProsodyModel(manifest["prosody"]["additive"]),
            credit=manifest["credit"],
            folder=folder.absolute(),
        )
        _check_tables(voice)
        _AUDIO_OF[voice] = os.open(folder / AUDIO, os.O_RDONLY)
    finalize(voice, os.close, _AUDIO_OF[voice])
    return voice


def _check_tables(voice: Voice) -> None:
    """The compiled search checks no bounds."""
    phones, edges = len(voice.phones), len(voice.edges["sample"])
    for name, limit in (("phone", phones), ("context", phones), ("half", 2), ("edge", edges - 1)):
        if not 0 <= voice.units[name].min() <= voice.units[name].max() < limit:
            raise ValueError(f"units/{name}.npy is out of range")
    for name, shape in _EDGE_SHAPES.items():
        if voice.edges[name].shape != (edges, *shape):
            raise ValueError(f"edges/{name}.npy has the shape {voice.edges[name].shape}")


def _read_table(folder: Path, rows: int, columns: list[str]) -> dict[str, np.ndarray]:
    # asarray drops the memmap subclass, whose bookkeeping slows every small gather in the search.
    table = {name: np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r")) for name in columns}
    for name, values in table.items():
        if len(values) != rows:
            raise ValueError(f"{folder.name}/{name}.npy has {len(values)} of {rows} rows")
    return table
