"""What learning leaves behind: a stored result, and an MLflow run that holds a copy of it."""

import logging
import os
import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from costlearn.digest import file_digest
from costlearn.estimate import Estimate, flatten
from costlearn.mlflow_model import log_model
from costlearn.tables import Record, csv_bytes
from synth.costs.costset import CostSet
from synth.errors import warn
from synth.voice.voice import Voice

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from mlflow import MlflowClient

STORE = Path("mlruns")
EXPERIMENT = "costlearn"
# Without this tag, MLflow's page takes a new experiment for a language model's, and opens on its traces.
_OPENS_ON_RUNS = {"mlflow.experimentKind": "custom_model_development"}
_PARENT = "mlflow.parentRunId"


@dataclass(frozen=True)
class Step:
    """One act of learning. `estimates` are held out; `metrics` and `curves` are the rest.

    `data` says what it learned from. Each of `parts` is logged as a nested run.
    """

    name: str
    data: Mapping[str, Any]
    parameters: Mapping[str, Any]
    estimates: Mapping[str, Estimate]
    metrics: Mapping[str, float] = field(default_factory=dict)
    curves: Mapping[str, Sequence[float]] = field(default_factory=dict)
    plots: Mapping[str, "Figure"] = field(default_factory=dict)
    tables: Mapping[str, Sequence[Record]] = field(default_factory=dict)
    parts: Sequence["Step"] = ()

    def entry(self, run: str | None) -> dict[str, Any]:
        """Its record in a stored file's history."""
        outcome = {"parameters": dict(self.parameters), "held_out": flatten(self.estimates), "run": run}
        return {"step": self.name, **self.data, **outcome}


def provenance(files: Sequence[Path], *, simulated: bool, seed: int, **more: str) -> dict[str, Any]:
    names, digests = ",".join(file.name for file in files), ",".join(map(file_digest, files))
    return {"simulated": simulated, "data": names, "data_sha256": digests, **more, "seed": seed}


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{(STORE / 'mlflow.db').resolve().as_posix()}"


def record(step: Step, costs: CostSet, voice: Voice | None, output: Path, **notes: Any) -> CostSet:
    """Save the costs with this step, and any notes on it, in their history."""

    def with_run(run: str | None) -> CostSet:
        return costs.with_step(step.entry(run) | notes, voice.features if voice else {})

    simulated = with_run(None).simulated
    return with_run(track(step, lambda run: with_run(run).save(output), output, simulated=simulated, is_model=True))


def track(
    step: Step, save: Callable[[str | None], None], output: Path, *, simulated: bool, is_model: bool = False
) -> str | None:
    """Have `save` write the file `output`, and log both. The run's id; a tracking failure costs only the run."""
    save(None)
    run = None
    try:
        client = client_of_store()
        experiment, suffix = experiment_of(client), " (simulated listeners)" if simulated else ""
        tags = {"simulated": str(simulated).lower(), "step": step.name}
        name = " ".join(filter(None, [step.name, step.parameters.get("method")]))
        run = client.create_run(experiment, tags=tags, run_name=name + suffix).info.run_id
        save(run)
        if is_model:
            log_model(client, experiment, run, output, simulated)
        _log(client, run, step, output)
        for part in step.parts:
            nested = client.create_run(experiment, tags=tags | {_PARENT: run}, run_name=part.name + suffix)
            _log(client, nested.info.run_id, part, None)
    except Exception as error:  # MLflow passes on whatever its database or transport raises
        warn(f"{output} is written, but MLflow did not record the run ({reason_of(error)}). Check MLFLOW_TRACKING_URI.")
    return run


def reason_of(error: Exception) -> str:
    """MLflow's errors can hold pages of SQL."""
    return str(error).partition("\n")[0][:200]


def client_of_store() -> "MlflowClient":
    if "DO_NOT_TRACK" not in os.environ:
        os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")  # its own default waits for minutes
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")  # it would spoil --json
    os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
    from mlflow import MlflowClient

    if "MLFLOW_LOGGING_LEVEL" not in os.environ:
        logging.getLogger("mlflow").setLevel(logging.WARNING)
    if not os.environ.get("MLFLOW_TRACKING_URI"):
        STORE.mkdir(exist_ok=True)
    return MlflowClient(tracking_uri())


def experiment_of(client: "MlflowClient") -> str:
    name = os.environ.get("MLFLOW_EXPERIMENT_NAME") or EXPERIMENT
    if experiment := client.get_experiment_by_name(name):
        return str(experiment.experiment_id)
    artifacts = None if os.environ.get("MLFLOW_TRACKING_URI") else (STORE / "artifacts").resolve().as_uri()
    return client.create_experiment(name, artifacts, _OPENS_ON_RUNS)


def _log(client: "MlflowClient", run: str, step: Step, output: Path | None) -> None:
    from mlflow.entities import Metric, Param

    series: dict[str, Sequence[float]] = {name: [value] for name, value in step.metrics.items()}
    for name, estimate in step.estimates.items():
        series |= {name: [estimate.value], f"{name}_low": [estimate.low], f"{name}_high": [estimate.high]}
    now = int(time.time() * 1000)
    metrics = [
        Metric(_safe_name(name), float(value), now, number)
        for name, values in {**series, **step.curves}.items()
        for number, value in enumerate(values)
    ]
    status = "FAILED"
    try:
        client.log_batch(
            run, metrics, [Param(_safe_name(k), str(v)) for k, v in {**step.data, **step.parameters}.items()]
        )
        if output:
            client.log_artifact(run, str(output))
        for name, records in step.tables.items():
            client.log_text(run, csv_bytes(records).decode(), f"{name}.csv")
        for name, figure in step.plots.items():
            client.log_figure(run, figure, f"{name}.png")
        status = "FINISHED"
    finally:
        client.set_terminated(run, status)


def _safe_name(name: str) -> str:
    """MLflow refuses many characters that a cost's name may hold. Their codes keep names distinct."""
    return re.sub(r"[^\w\-. ]", lambda match: f"_{ord(match[0]):x}_", name)
