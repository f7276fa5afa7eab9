"""Optuna's search: studies that resume from a journal, and that several processes share."""

import hashlib
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import optuna
from joblib import Parallel, delayed
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock
from optuna.trial import TrialState

from costlearn.progress import Progress, no_progress
from costlearn.tuning.search import Loss, Search, Trial, trial_at
from costlearn.tuning.space import SearchSpace
from synth.errors import CostlearnError, warn

_STALE_LOCK_SECONDS = 5  # a killed process may leave its lock behind


@dataclass(frozen=True, eq=False)
class _Study:
    name: str
    journal: Path | None
    loss: Loss
    space: SearchSpace
    search: Search
    names: Sequence[str]  # of the free weights

    def open(self, seed: Sequence[int] = ()) -> optuna.Study:
        entropy = int(np.random.SeedSequence([self.search.seed, *seed]).generate_state(1)[0])
        sampler = (
            optuna.samplers.CmaEsSampler(seed=entropy)
            if self.search.sampler == "cmaes"
            else optuna.samplers.TPESampler(seed=entropy, multivariate=True)
        )
        storage = _storage(self.journal) if self.journal else None
        return optuna.create_study(storage=storage, sampler=sampler, study_name=self.name, load_if_exists=True)

    def run(self, study: optuna.Study, count: int, progress: Progress = no_progress) -> None:
        bounds, parent = list(zip(self.names, *self.space.likely_bounds(), strict=True)), os.getppid()
        for _ in progress(range(count), "Trying weights", count):
            asked = study.ask()
            trial = trial_at(np.array([asked.suggest_float(*bound) for bound in bounds]), self.loss, self.space)
            asked.set_user_attr("losses", trial.losses.tolist())
            study.tell(asked, trial.value)
            if self.search.workers > 1 and os.getppid() != parent:  # the command was killed
                os._exit(1)

    def work(self, count: int, seed: Sequence[int]) -> None:
        with _quietly():
            self.run(self.open(seed), count)


def optuna_trials(
    loss: Loss,
    space: SearchSpace,
    search: Search,
    guesses: Sequence[np.ndarray],
    names: Sequence[str],
    identity: object,
    progress: Progress = no_progress,
) -> list[Trial]:
    """A study resumes only if it had the same `identity`, space, sampler and seed."""
    trials = [trial_at(guess, loss, space) for guess in guesses]
    numbers = [f"{number:.5g}" for number in np.r_[space.start, space.steps, space.spread, *space.budgets]]
    facts = (identity, list(names), numbers, search.sampler, search.seed)
    name = "costlearn-" + hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
    free = [name for name, free in zip(names, space.free, strict=True) if free]
    with _quietly(), tempfile.TemporaryDirectory() as scratch:
        journal = search.study or (Path(scratch, "journal") if search.workers > 1 else None)
        job = _Study(name, journal, loss, space, search, free)
        earlier = job.open().get_trials(deepcopy=False)
        # Seeded by what is there already, or else a resumed study would draw its first trials again.
        study = job.open([len(earlier)])
        if done := sum(trial.state == TrialState.COMPLETE for trial in earlier):
            warn(f"{journal} resumes a study with {done} finished trials. If your code has changed, name a new file.")
        left = max(search.evaluations - done, 0)
        if left and not earlier:
            for guess in guesses:
                study.enqueue_trial(dict(zip(free, np.clip(guess, *space.likely_bounds()).tolist(), strict=True)))
        if search.workers == 1:
            job.run(study, left, progress)
        else:
            shares = [len(share) for share in np.array_split(range(left), search.workers) if len(share)]
            # The path lets workers import the user's plug-ins.
            pool = Parallel(search.workers, initializer=_set_path, initargs=(tuple(sys.path),))
            pool(delayed(job.work)(count, [len(earlier), worker]) for worker, count in enumerate(shares))
        finished = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
    return trials + [
        Trial(np.array([t.params[name] for name in free]), t.values[0], np.array(t.user_attrs["losses"]))
        for t in finished
    ]


def _storage(journal: Path) -> optuna.storages.JournalStorage:
    journal.parent.mkdir(parents=True, exist_ok=True)
    lock = JournalFileOpenLock(str(journal), _STALE_LOCK_SECONDS)
    backend = JournalFileBackend(str(journal), lock)
    lock.acquire()
    try:
        with journal.open("rb+") as file:  # Optuna would append to a line that a kill or a full disk cut short
            content = file.read()
            if not content.endswith(b"\n"):
                file.truncate(content.rfind(b"\n") + 1)
    finally:
        lock.release()
    try:
        return optuna.storages.JournalStorage(backend)
    except (ValueError, KeyError, TypeError, AssertionError) as error:
        raise CostlearnError(f"this journal is damaged ({error})", "Give --study a new file.", journal) from error


def _set_path(path: Sequence[str]) -> None:
    sys.path[:] = path


@contextmanager
def _quietly() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
