"""The former home of `costlearn.tracking.address` and `costlearn.tracking.store`."""

from costlearn.tracking.address import STORE, tracking_uri, users_store
from costlearn.tracking.store import EXPERIMENT, client_of_store, experiment_of, reason_of

__all__ = ["EXPERIMENT", "STORE", "client_of_store", "experiment_of", "reason_of", "tracking_uri", "users_store"]
