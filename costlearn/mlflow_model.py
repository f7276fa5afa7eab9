"""A cost file as an MLflow model. It holds that JSON file and no pickle."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.errors import CostlearnError

if TYPE_CHECKING:
    from mlflow import MlflowClient

NAME, FILE = "costs", "costs.json"


def log_model(client: "MlflowClient", experiment: str, run: str, file: Path, simulated: bool) -> str:
    """The model's id."""
    from importlib.metadata import version

    from mlflow.entities import LoggedModelOutput

    identity = client.create_logged_model(experiment, NAME, run, {"simulated": str(simulated).lower()}).model_id
    flavours = {"costlearn": {"data": FILE}, "python_function": {"loader_module": __name__, "data": FILE}}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copyfile(file, Path(folder, FILE))
        Path(folder, "MLmodel").write_text(json.dumps({"flavors": flavours, "model_id": identity, "run_id": run}))
        Path(folder, "requirements.txt").write_text(f"costlearn=={version('costlearn')}\n")
        client.log_model_artifacts(identity, folder)
    client.log_outputs(run, [LoggedModelOutput(identity, 0)])
    client.finalize_logged_model(identity, "READY")
    return str(identity)


class _WeightedSum:
    def __init__(self, path: str) -> None:
        entries = json.loads(Path(path).read_bytes())["costs"]
        self._weights = {name: entry["weight"] for name, entry in entries.items() if entry["weight"]}

    def predict(self, model_input: Any, params: Any = None) -> Any:
        """The total cost of each row of a table with a column for each sub-cost."""
        if missing := [name for name in self._weights if name not in model_input]:
            raise CostlearnError(f"the table has no column {missing[0]!r}", "Give one for each sub-cost in use.")
        return sum(weight * model_input[name] for name, weight in self._weights.items())


_load_pyfunc = _WeightedSum  # the name that MLflow looks for
