"""The small kernels that the search and the coupling are made of, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy import fft

from synth.analysis.compiled import compiled
from synth.analysis.frames import pre_emphasise
from synth.analysis.lanes import store
from synth.analysis.quick_spectra import cepstra, plan_for
from synth.analysis.spectra import BANDS, FLOOR_POWER, energy_db, mel_filters
from synth.search.joins import decay
from synth.search.ranking import LANES, bits_of, least, load, sort_few


@compiled
def cheapest_numbers(costs, numbers, count):
    bits, found, ordered = np.empty(512, np.int32), np.empty(512, np.int32), np.empty(512, np.int64)
    for place in range(len(costs)):
        bits[place] = bits_of(costs[place])
    size = least(bits, numbers, len(costs), count, found)
    sort_few(found, size, 1000, ordered)
    return ordered[:size]


@compiled
def decay_in_place(values):
    for first in range(0, len(values), LANES):
        store(values, first, decay(load(values, first)))


def test_the_least_are_those_that_sorting_gives_and_the_lower_number_wins_a_tie():
    rng = np.random.default_rng(0)
    for _ in range(300):
        costs = rng.choice(np.r_[0, np.inf, rng.lognormal(0, 5, rng.integers(1, 50))], rng.integers(1, 300))
        numbers, count = rng.permutation(1000)[: len(costs)].astype(np.int32), int(rng.integers(1, 100))
        expected = sorted(numbers[np.lexsort([numbers, costs])[:count]])
        assert list(cheapest_numbers(costs.astype(np.float32), numbers, count)) == expected


def test_the_exponential_is_numpys():
    values = np.linspace(0, 24, 10 * LANES, dtype=np.float32)
    decay_in_place(found := values.copy())
    assert found == pytest.approx(np.exp(-values), rel=1e-5)


@pytest.mark.parametrize(("rate", "count"), [(8000, 1), (16000, 70), (44100, 33)])
def test_the_quick_cepstra_are_scipys(rate, count):
    rng, length = np.random.default_rng(rate), round(0.0256 * rate)
    audio = (np.convolve(rng.normal(0, 500, rate), np.ones(3)) * np.linspace(0.1, 1, rate + 2)).astype(np.float32)
    starts = rng.integers(1, rate - length, count)
    window, places = (
        np.hanning(length) / np.linalg.norm(np.hanning(length)) / 32768,
        starts[:, None] + np.arange(length),
    )
    size = 1 << int(np.ceil(np.log2(length)))
    filters = mel_filters(rate, size)
    bands = abs(fft.rfft(pre_emphasise(audio)[places] * window, size)) ** 2 @ (filters.T / filters.sum(axis=1))
    found = cepstra(audio, starts, plan_for(rate, length))
    assert found[:, :12] == pytest.approx(fft.dct(np.log(bands + FLOOR_POWER / 10), norm="ortho")[:, 1:13], abs=1e-3)
    assert found[:, 12] == pytest.approx(energy_db(audio[places] * window) * np.log(10) / 10 * BANDS**0.5, abs=1e-3)
