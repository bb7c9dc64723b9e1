"""Telling a stream's verdict while it runs: whenever it changes, and once more at the end."""

from collections import Counter
from collections.abc import Callable

from ..estimation.estimate import Status, Verdict
from ..estimation.stream import Stream
from ..signals.findings import told
from ..wording import count, listing

_FIRST_SECONDS = 5.0
_EVERY_SECONDS = 10.0


class LiveVerdicts:
    """It judges at fixed samples of the stream, so that where a block ends makes no difference."""

    def __init__(self, stream: Stream, rate: float, warn: Callable[[str], None]) -> None:
        self._stream, self._warn = stream, warn
        self._every = max(round(_EVERY_SECONDS * rate), 1)
        self.due = max(round(_FIRST_SECONDS * rate), 1)
        """The samples that may be pushed before the next verdict."""
        self._statuses = Counter[Status]()
        self._told: object = None

    def pushed(self, samples: int) -> None:
        """samples: at most `due`."""
        self.due -= samples
        if not self.due:
            self.due = self._every
            self._tell(self._stream.verdict)

    def finish(self) -> None:
        """A stream that ends before its first verdict is due gets one only if it is not `ok`."""
        if self.due < self._every if self._statuses else self._stream.verdict.status != "ok":
            self._tell(self._stream.verdict)
        if self._statuses.total() > 1:
            tally = ", ".join(f"{times} {status}" for status, times in self._statuses.most_common())
            self._warn(f"{count(self._statuses.total(), 'verdict')}: {tally}.")

    def _tell(self, verdict: Verdict) -> None:
        self._statuses[verdict.status] += 1
        grave = [finding for finding in verdict.findings if finding.severity != "note"]
        doubted = [target for target, load in verdict.loads.items() if load.status != "ok"]
        news = verdict.status, doubted, {(finding.kind, finding.channel) for finding in grave}
        if news == self._told:
            return
        self._told, (start, stop) = news, self._stream.judged
        words = [f"Verdict from {start:.0f} to {stop:.0f} s: {verdict.status}."]
        if doubted and len(doubted) < len(verdict.loads):
            words.append(f"Not ok: {listing(doubted, most=8)}.")
        words += told(grave)
        if start and any(finding.start is not None for finding in grave):
            words.append(f"These times count from {start:.0f} s.")
        self._warn(" ".join(words))
