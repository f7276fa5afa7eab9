"""The loader that earlier logged models name, and the former home of `costlearn.tracking.model`."""

from costlearn.tracking.model import FILE, NAME, log_model
from costlearn.tracking.weighted_sum import _load_pyfunc

__all__ = ["FILE", "NAME", "_load_pyfunc", "log_model"]
