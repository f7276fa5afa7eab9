"""`serve` on loopback: the wait for the first audio, Opus over a slow link, and a swap under load.

python benchmarks/serving.py ENGLISH_VOICE COSTS
"""

import argparse
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path

import numpy as np
from resources import server

from costlearn import SpeechClient
from costlearn.serving.service import file_bytes
from synth import CostSet

LINES = files("costlearn.demo").joinpath("sentences.txt").read_text("utf-8").splitlines()
TEXTS = [" ".join(LINES[first : first + 24]) for first in range(0, 96, 24)]
LINK_BITS_PER_SECOND, CLIENTS, REQUESTS = 70_000, 20, 10


def arrivals(client: SpeechClient, text: str, kind: str) -> tuple[np.ndarray, bytes]:
    """When each byte came."""
    began = time.perf_counter()
    chunks = [(time.perf_counter() - began, chunk) for chunk in client.stream(text, format=kind)]
    return np.repeat([when for when, _ in chunks], [len(chunk) for _, chunk in chunks]), b"".join(c for _, c in chunks)


def audio_pages(ogg: bytes) -> np.ndarray:
    """Each page's last byte, and the seconds that can be played once that has come."""
    pages, start = [], 0
    while start < len(ogg):
        position, segments = struct.unpack_from("<q", ogg, start + 6)[0], ogg[start + 26]
        start += 27 + segments + sum(ogg[start + 27 : start + 27 + segments])
        pages += [(start - 1, position / 48_000)] * (position > 0)
    return np.array(pages)


def report_link(client: SpeechClient) -> None:
    for text in TEXTS:
        times, ogg = arrivals(client, text, "opus")
        # A link passes one byte after another, and none before the server sent it.
        queued = np.arange(1, len(ogg) + 1) * 8 / LINK_BITS_PER_SECOND
        passed, (ends, playable) = queued + np.maximum.accumulate(times - queued), audio_pages(ogg).T
        complete = passed[ends.astype(int)]
        spare = (complete[0] + playable[:-1] - complete[1:]).min()
        rate = 8 * len(ogg) / playable[-1] / 1000
        print(f"Opus at {rate:.0f} kbit/s over the link: starts at {complete[0]:.2f} s; least in hand {spare:.2f} s")


def main(voice: Path, costs: Path) -> None:
    with server("serve", voice, "--costs", costs) as announced:
        client, organiser = SpeechClient(announced["url"]), SpeechClient(announced["url"], announced["organiser_token"])
        for kind in ("wav", "opus"):
            runs = [arrivals(client, text, kind) for text in TEXTS * 3]
            first = [times[44 if kind == "wav" else int(audio_pages(content)[0, 0])] for times, content in runs]
            whole = np.median([times[-1] for times, _ in runs])
            print(
                f"{kind}: first audio in {1000 * np.median(first):.0f} ms, at worst {1000 * max(first):.0f};",
                f"all in {whole:.2f} s",
            )
        report_link(client)
        with ThreadPoolExecutor(CLIENTS) as pool:
            asked = [
                pool.submit(arrivals, client, " ".join(LINES[n % 90 :][:4]), "opus") for n in range(CLIENTS * REQUESTS)
            ]
            swaps = 0
            while not asked[-1].done():
                organiser.swap(costs.read_bytes() if swaps % 2 else file_bytes(CostSet.default()))
                swaps += 1
        print(f"{CLIENTS} clients, {swaps} swaps: {sum(bool(one.exception()) for one in asked)} of {len(asked)} failed")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("voice", type=Path)
    parser.add_argument("costs", type=Path)
    main(**vars(parser.parse_args()))
