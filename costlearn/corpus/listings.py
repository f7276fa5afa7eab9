"""Files that speak of many recordings: sharing out their labels and texts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from costlearn.corpus.labels import LabelFile, read_label_list
from costlearn.corpus.names import Names, name_in, plain_name
from costlearn.corpus.prompts import Prompt, read_prompts
from costlearn.tables import NoHeaderError
from synth.errors import CostlearnError, some_of


class Listed(NamedTuple):
    """A recording's part of an MLF or a CTM. A fault there matters only if it has no timed labels of its own."""

    path: Path
    labels: LabelFile | CostlearnError

    @property
    def rank(self) -> int:
        """Timed labels, then a fault that may hide some, then untimed ones."""
        return 1 if isinstance(self.labels, CostlearnError) else 2 * self.labels.timed


@dataclass
class Listings:
    """What the lists say of `recordings`, by name. `errors` holds each recording's, and under None the others."""

    recordings: Sequence[str]
    texts: dict[str, tuple[Path, Prompt]] = field(default_factory=dict)
    labels: dict[str, Listed] = field(default_factory=dict)
    errors: dict[str | None, list[CostlearnError]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _contested: set[str] = field(default_factory=set)

    def add_texts(self, path: Path, *, strict: bool = False) -> None:
        """Unless `strict`, a table with no known header is only warned of."""
        try:
            rows = list(read_prompts(path))
        except NoHeaderError as error:  # it may be a table of something else
            if strict:
                raise
            self.warnings.append(str(error))
            return
        except CostlearnError as error:
            rows = [error]
        self.errors.setdefault(None, []).extend(row for row in rows if isinstance(row, CostlearnError))
        prompts = [
            (name_in(row.name), row._replace(text=" ".join(row.text.split())))
            for row in rows
            if isinstance(row, Prompt) and row.text.strip()
        ]
        owners = self._owners(path, [name for name, _ in prompts], self.recordings)
        for name, prompt in prompts:
            for own in owners[name]:
                first_path, first = self.texts.setdefault(own, (path, prompt))
                if len(owners[name]) > 1:
                    self.errors.setdefault(own, []).append(_ambiguous(name, owners[name], path, prompt.line))
                elif first_path == path and first.text != prompt.text:
                    second = CostlearnError(f"{name} has a second text", "Keep one of the two.", path, prompt.line)
                    self.errors.setdefault(own, []).append(second)

    def add_labels(self, path: Path, folder: Path) -> None:
        """A list among recordings speaks of those in its own `folder`."""
        prefix = plain_name(folder.as_posix()) + "/"
        scope = [name for name in self.recordings if name.startswith(prefix)] or self.recordings
        try:
            sections = read_label_list(path)
        except CostlearnError as error:
            for own in scope:
                self._offer(own, Listed(path, error))
            return
        owners = self._owners(path, [name for name, _ in sections], scope)
        for name, labels in sections:
            for own in owners[name]:
                self._offer(own, Listed(path, _ambiguous(name, owners[name], path) if owners[name][1:] else labels))

    def _offer(self, name: str, new: Listed) -> None:
        old = self.labels.setdefault(name, new)
        if name in self._contested:
            return
        if new.rank > old.rank:
            self.labels[name] = new
        elif new is not old and new.rank == old.rank == 2:
            self._contested.add(name)
            cause = f"labels {name} twice" if old.path == new.path else f"labels recordings that {old.path} labels too"
            self.labels[name] = Listed(new.path, CostlearnError(cause, "Keep only one set of phones.", new.path))

    def _owners(self, path: Path, names: list[str], scope: Sequence[str]) -> dict[str, list[str]]:
        owners = Names(scope).assign(names)
        if absent := [name for name, own in owners.items() if not own]:
            self.warnings.append(f"{path} names recordings that are not here: {some_of(absent)}.")
        return owners


def _ambiguous(name: str, owners: list[str], path: Path, line: int | None = None) -> CostlearnError:
    return CostlearnError(f"{name} could be any of {some_of(owners)}", "Write its folder before the name.", path, line)
