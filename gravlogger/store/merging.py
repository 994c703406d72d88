"""A merge is the union of journals.

Copies of one survey share an origin, and may have different entries under the same numbers. From
the first that differs, the other copy's entries get an origin of their own: a branch, named by that
entry's content. Entries are matched by content, so whichever way copies were merged before, none
is lost or taken twice.
"""

from collections.abc import Iterator, Mapping

from gravlogger.engine import actions, forks
from gravlogger.engine.journal import Draft, Entry, Journal
from gravlogger.store.trial import Trial
from gravlogger.survey.crews import branch_name, fork_of


def merge(trial: Trial, others: Mapping[str, Journal]) -> dict[str, int]:
    """Take in every entry that is not here yet, and say how many each journal brought."""
    counts = {name: _Union(trial.draft).take(other) for name, other in others.items()}
    trial.engine.catch_up()
    if names := tuple(name for name, count in counts.items() if count):
        trial.do(actions.Merge(generation=trial.engine.ledger.generation + 1, names=names))
    return counts


class _Union:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._paths: dict[str, list[str]] = {}
        """For each of their origins, ours that its entries went through."""
        self._ahead: dict[str, Iterator[Entry]] = {}
        """Our entries that theirs are still to be compared with."""

    def take(self, other: Journal) -> int:
        count = 0
        for entry in other.entries(0, other.end()):
            fork = fork_of(entry.origin)
            if fork and entry.number < fork[1]:
                continue  # What a branch inherited. Ours gets its own.
            if entry.origin not in self._paths:
                self._enter(entry, self._before_fork(*fork) if fork else entry.origin)
            if self._is_new(entry):
                ours = forks.repointed(entry, self._holder)
                self._draft.adopt(ours._replace(origin=self._paths[entry.origin][-1]))
                # Otherwise two surveys that merge each other would never be done.
                count += entry.kind != actions.Merge.kind
        return count

    def _is_new(self, entry: Entry) -> bool:
        ours = next(self._ahead[entry.origin], None)
        if ours is None or forks.identity(ours) == forks.identity(entry):
            return ours is None
        parent = self._paths[entry.origin][-1]
        branch = branch_name(parent, entry.number, forks.digest(entry))
        if branch not in self._draft.last_numbers():
            for inherited in forks.inheritance(self._draft, parent, entry.number, branch):
                self._draft.adopt(inherited)
        self._enter(entry, branch)
        return next(self._ahead[entry.origin], None) is None

    def _enter(self, entry: Entry, origin: str) -> None:
        self._paths.setdefault(entry.origin, []).append(origin)
        last = self._draft.last_numbers().get(origin, 0)
        self._ahead[entry.origin] = self._draft.numbered(origin, entry.number, last)

    def _before_fork(self, parent: str, number: int) -> str:
        """Ours that has the last shared entry as its own, and not by inheritance."""
        first, *later = self._paths.get(parent, [parent])
        started = [ours for ours in later if (fork := fork_of(ours)) and fork[1] < number]
        return [first, *started][-1]

    def _holder(self, origin: str, number: int | None) -> str:
        path = self._paths.get(origin, [origin])
        for ours in reversed(path):
            if number is None or next(self._draft.numbered(ours, number, number), None):
                return ours
        return path[0]
