"""Which of Common Voice's lists to trust. They are read as any other table is."""

from pathlib import Path

VALIDATED = "validated.tsv"


def reason_to_pass_over(path: Path) -> str | None:
    """Its splits are samples of the validated clips, and listeners have rejected or not yet heard the rest."""
    name = path.name.lower()
    if name in ("invalidated.tsv", "other.tsv", "reported.tsv"):
        return "lists clips that are not validated"
    if name in ("train.tsv", "dev.tsv", "test.tsv") and path.with_name(VALIDATED).is_file():
        return f"is a part of {VALIDATED}"
    return None
