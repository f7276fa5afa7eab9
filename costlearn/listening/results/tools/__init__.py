"""The exports of survey and experiment tools, each known by its columns."""
