"""A sub-cost of another engine, of which a cost file holds the name and the weight alone."""

from synth.costs.interface import Cost


class ColumnCost(Cost):
    """A column of the table given to `tune --subcosts`."""

    kind = "column"
    plugin = "table column"
