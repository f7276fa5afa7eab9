"""A cost file as an MLflow model. It holds that JSON file and no pickle, and MLflow alone can serve it."""

import json
import platform
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from costlearn.tracking import weighted_sum

if TYPE_CHECKING:
    from mlflow import MlflowClient

NAME, FILE = "costs", "costs.json"
_CODE, _LOADER = "code", "costlearn_weighted_sum"
_ENVIRONMENTS = {"virtualenv": "python_env.yaml", "conda": "conda.yaml"}


def log_model(client: "MlflowClient", experiment: str, run: str, file: Path, simulated: bool) -> str:
    """The model's id."""
    from mlflow.entities import LoggedModelOutput

    identity = client.create_logged_model(experiment, NAME, run, {"simulated": str(simulated).lower()}).model_id
    with tempfile.TemporaryDirectory() as folder:
        _write(Path(folder), file, identity, run)
        client.log_model_artifacts(identity, folder)
    client.log_outputs(run, [LoggedModelOutput(identity, 0)])
    client.finalize_logged_model(identity, "READY")
    return str(identity)


def _write(folder: Path, file: Path, identity: str, run: str) -> None:
    """The requirements must not name costlearn: pip would fetch whatever has that name on PyPI."""
    from mlflow import __version__

    python, requirement = platform.python_version(), f"mlflow=={__version__}"
    function = {"loader_module": _LOADER, "code": _CODE, "data": FILE, "env": _ENVIRONMENTS, "python_version": python}
    flavours = {"costlearn": {"data": FILE}, "python_function": function}
    documents = {  # JSON is YAML too
        "MLmodel": {"flavors": flavours, "model_id": identity, "run_id": run, "mlflow_version": __version__},
        _ENVIRONMENTS["virtualenv"]: {
            "python": python,
            "build_dependencies": ["pip"],
            "dependencies": ["-r requirements.txt"],
        },
        _ENVIRONMENTS["conda"]: {
            "name": NAME,
            "channels": ["conda-forge"],
            "dependencies": [f"python={python}", "pip", {"pip": [requirement]}],
        },
    }
    for name, document in documents.items():
        (folder / name).write_text(json.dumps(document))
    (folder / "requirements.txt").write_text(f"{requirement}\n")
    (folder / _CODE).mkdir()
    shutil.copyfile(weighted_sum.__file__, folder / _CODE / f"{_LOADER}.py")
    shutil.copyfile(file, folder / FILE)
