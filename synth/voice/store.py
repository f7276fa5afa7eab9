"""The voice folder: voice.json, raw audio, and one plain array per column."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from synth.prosody.model import ProsodyModel
from synth.storage import open_document, write_document
from synth.text.phones import Phone, PhoneSet
from synth.voice.embeddings import read_embeddings
from synth.voice.voice import Recording, Voice

VERSION = 1
MANIFEST = "voice.json"
AUDIO = "audio.pcm"
AUDIO_TYPE = "<i2"
_TABLES = ("units", "edges")


def holds_only_a_voice(folder: Path) -> bool:
    return {entry.name for entry in folder.iterdir()} - {".DS_Store"} == {MANIFEST, AUDIO, *_TABLES}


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
        return Voice(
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


def _read_table(folder: Path, rows: int, columns: list[str]) -> dict[str, np.ndarray]:
    # asarray drops the memmap subclass, whose bookkeeping slows every small gather in the search.
    table = {name: np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r")) for name in columns}
    for name, values in table.items():
        if len(values) != rows:
            raise ValueError(f"{folder.name}/{name}.npy has {len(values)} of {rows} rows")
    return table
