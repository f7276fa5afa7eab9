"""The lattice as a local web page."""
