"""Judges of synthetic speech that other benchmarks share. Each system is set against the one named `default`."""

import numpy as np
from speechmos import dnsmos

from costlearn.diagnosis.intelligibility import word_errors
from costlearn.estimate import ratio
from synth import Voice
from synth.audio import resample


def report_quality(systems: dict[str, list[np.ndarray]], texts: list[str], voice: Voice) -> None:
    quality = {
        name: np.array([dnsmos.run(resample(a, voice.rate, 16000).clip(-1, 1), 16000)["ovrl_mos"] for a in audio])
        for name, audio in systems.items()
    }
    report_change("DNSMOS", quality, np.ones(len(texts)), ".2f")
    if voice.language == "en":
        recognised = {name: word_errors(texts, audio, voice.rate) for name, audio in systems.items()}
        report_change(
            "Word errors", {name: pair[0] for name, pair in recognised.items()}, recognised["default"][1], ".1%"
        )


def report_change(title: str, sums: dict[str, np.ndarray], counts: np.ndarray, spec: str) -> None:
    print(title)
    for name, values in sums.items():
        change = (
            "" if name == "default" else f", less default {ratio(values - sums['default'], counts, seed=0):+{spec}}"
        )
        print(f"  {name:18}{ratio(values, counts, seed=0):{spec}}{change}")
