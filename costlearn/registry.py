"""Cost files by their MLflow address, and in its model registry."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from costlearn.mlflow_store import STORE, client_of_store, experiment_of, reason_of, users_store
from costlearn.origin import model_tag
from synth.costs.costset import CostSet
from synth.errors import CostlearnError

if TYPE_CHECKING:
    from mlflow import MlflowClient

_FORMS = "Use runs:/RUN, models:/NAME/VERSION or models:/NAME@ALIAS, and check MLFLOW_TRACKING_URI."


def is_address(source: str | os.PathLike[str]) -> bool:
    return Path(source).as_posix().startswith(("runs:/", "models:/"))


def load_costs(source: str | os.PathLike[str]) -> CostSet:
    """From a file, or from `runs:/RUN`, `models:/NAME/VERSION`, `models:/NAME/latest` or `models:/NAME@ALIAS`."""
    if not is_address(source):
        return CostSet.load(source)
    from costlearn.mlflow_model import FILE, NAME

    address = Path(source).as_posix()
    if not (users_store() or STORE.is_dir()):
        raise CostlearnError(f"there is no {STORE} folder here", _FORMS, address)
    with tempfile.TemporaryDirectory() as scratch:
        with _store("cannot be fetched from MLflow", _FORMS, address):
            from mlflow.artifacts import download_artifacts

            is_bare_run = address.startswith("runs:/") and address.count("/") == 1
            found = Path(download_artifacts(f"{address}/{NAME}" if is_bare_run else address, dst_path=scratch))
        try:
            return replace(CostSet.load(found / FILE if found.is_dir() else found), path=Path(address))
        except CostlearnError as error:
            raise CostlearnError(error.cause, error.remedy, address, error.line) from error


def register_costs(costs: CostSet, name: str, *, alias: str | None = None) -> str:
    """The new version's address. The costs are logged as they are now, in a run of their own."""
    from costlearn.mlflow_model import FILE, log_model

    tags = {"simulated": str(costs.simulated).lower(), **model_tag(costs.models)}
    tags["learned_in_runs"] = ",".join(filter(None, (step.get("run") for step in costs.history)))
    remedy = "Check the name, and MLFLOW_TRACKING_URI."
    with tempfile.TemporaryDirectory() as scratch, _store("cannot be registered", remedy, costs.path) as client:
        from mlflow.exceptions import MlflowException

        costs.save(file := Path(scratch, FILE))
        try:
            client.create_registered_model(name)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
        experiment = experiment_of(client)
        run = client.create_run(experiment, tags=tags | {"step": "register"}, run_name="register").info.run_id
        model = log_model(client, experiment, run, file, costs.simulated)
        client.set_terminated(run)
        version = client.create_model_version(name, f"models:/{model}", run, tags, model_id=model).version
    address = f"models:/{name}/{version}"
    if alias:
        with _store("is registered, but its alias is not set", "Set another in MLflow.", address) as client:
            client.set_registered_model_alias(name, alias, version)
    return address


@contextmanager
def _store(failure: str, remedy: str, place: Path | str | None) -> Iterator["MlflowClient"]:
    """MLflow resolves addresses against its global store, so ours stands in for that meanwhile."""
    try:
        client = client_of_store()
        import mlflow

        former = mlflow.get_tracking_uri() if mlflow.is_tracking_uri_set() else None
        mlflow.set_tracking_uri(client.tracking_uri)
        try:
            yield client
        finally:
            mlflow.set_tracking_uri(former)  # type: ignore[arg-type]
    except Exception as error:  # MLflow passes on whatever its database or transport raises
        raise CostlearnError(f"{failure} ({reason_of(error)})", remedy, place) from error
