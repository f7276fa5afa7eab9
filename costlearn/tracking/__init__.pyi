from .steps import Step as Step
from .steps import provenance as provenance
from .steps import record as record
from .steps import track as track
