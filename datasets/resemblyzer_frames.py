"""A pretrained encoder for `costlearn voice embed --encoder resemblyzer_frames.py:frames`.

It needs torch, librosa, and the weights of `pip install --no-deps resemblyzer`. That package is not imported,
because its own encoder gives one vector per utterance, and a join needs one per frame.
"""

from functools import cache
from importlib.metadata import distribution

import librosa
import numpy as np
import torch

RATE = 16000


@cache
def network() -> torch.nn.ModuleDict:
    layers = torch.nn.ModuleDict({"lstm": torch.nn.LSTM(40, 256, num_layers=3), "linear": torch.nn.Linear(256, 256)})
    stored = torch.load(str(distribution("resemblyzer").locate_file("resemblyzer/pretrained.pt")), "cpu")["model_state"]
    layers.load_state_dict({name: stored[name] for name in layers.state_dict()})
    return layers


@torch.no_grad()
def frames(samples: np.ndarray, rate: int) -> torch.Tensor:
    """The speaker embedding after every 10 ms of a recording."""
    audio = librosa.resample(samples, orig_sr=rate, target_sr=RATE)
    mels = librosa.feature.melspectrogram(y=audio, sr=RATE, n_fft=400, hop_length=160, n_mels=40)
    states, _ = network()["lstm"](torch.from_numpy(mels.T))
    return torch.nn.functional.normalize(network()["linear"](states).relu())
