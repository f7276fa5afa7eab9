"""Running many calls in this process, in others, or on a Dask cluster, with the same results."""
