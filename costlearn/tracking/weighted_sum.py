"""A cost file for `mlflow.pyfunc`. Each logged model holds a copy of this module, so it must run without costlearn."""

import json
from pathlib import Path
from typing import Any


class WeightedSum:
    def __init__(self, path: str) -> None:
        entries = json.loads(Path(path).read_bytes())["costs"]
        self._weights = {name: entry["weight"] for name, entry in entries.items() if entry["weight"]}

    def predict(self, model_input: Any, params: Any = None) -> Any:
        """The total cost of each row of a table with a column for each sub-cost."""
        if missing := [name for name in self._weights if name not in model_input]:
            raise _error(f"the table has no column {missing[0]!r}", "Give one for each sub-cost in use.")
        return sum(weight * model_input[name] for name, weight in self._weights.items())


def _error(cause: str, remedy: str) -> Exception:
    try:
        from synth.errors import CostlearnError
    except ImportError:
        return ValueError(f"{cause}. {remedy}")
    return CostlearnError(cause, remedy)


_load_pyfunc = WeightedSum  # the name that MLflow looks for
