"""A differentiable cost as a torch module. It runs the cost's own `score`, so the two cannot drift apart."""

import numpy as np

from synth.costs.interface import Cost
from synth.costs.units import Units
from synth.errors import CostlearnError
from synth.voice.targets import Row, Target, sequence_of
from synth.voice.voice import Voice

try:
    import torch
except ImportError as error:
    raise CostlearnError("gradients need torch", "Install costlearn with its `torch` extra.") from error


class TorchCost(torch.nn.Module):
    """Call it with `(target, candidates)` or `(left, right)`, units being index arrays. It works in float64."""

    def __init__(self, cost: Cost, voice: Voice) -> None:
        super().__init__()
        if not cost.differentiable:
            raise CostlearnError(f"the cost {cost.plugin!r} is a black box", "Give it `parameters` to train.")
        self._cost, self._voice, self._prepared = cost, voice, cost.prepare(voice)
        self.trainable = torch.nn.ParameterDict({name: _tensor(v) for name, v in cost.parameters.items()})

    def forward(self, first: Target | np.ndarray, second: np.ndarray) -> torch.Tensor:
        return self._cost.score(*self.arguments(first, second), **dict(self.trainable))

    def arguments(self, first: Target | np.ndarray, second: np.ndarray) -> tuple[Target | Units, Units]:
        """What the cost's `score` is given before its parameters."""
        if isinstance(first, np.ndarray):
            return self._units(first), self._units(second)
        return Row({name: _tensor(value) for name, value in first.items()}, *sequence_of(first)), self._units(second)

    def to_cost(self) -> Cost:
        """The cost with the parameters as they now are, for a cost set."""
        parameters = {name: value.detach().numpy() for name, value in self.trainable.items()}
        return type(self._cost)(self._cost.settings, parameters)

    def _units(self, index: np.ndarray) -> Units:
        return Units(self._voice, index, self._prepared, xp=torch, array=_tensor)


def _tensor(values: np.ndarray) -> torch.Tensor:
    array = np.asarray(values)
    return torch.from_numpy(array.astype({"f": np.float64, "b": bool}.get(array.dtype.kind, np.int64)))
