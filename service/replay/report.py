"""What a replay says on standard error: notes, a progress bar and a summary."""

import time
from collections import Counter

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from service.replay.job import counted

_REASONS_SHOWN = 20


class Report:
    def __init__(self, show_bar: bool) -> None:
        self._console = Console(stderr=True, soft_wrap=True, emoji=False, highlight=False)
        self.bar = Progress(
            *Progress.get_default_columns(),
            MofNCompleteColumn(),
            console=self._console,
            transient=True,
            redirect_stdout=False,
            disable=not (show_bar and self._console.is_terminal),
        )
        self._task = self.bar.add_task("Starting", total=None)
        self._started = time.monotonic()
        self._invalid = 0
        self.statuses: Counter[str] = Counter()
        self.set_aside: Counter[str] = Counter()
        """By reason."""

    def say(self, *parts: str) -> None:
        """Text from a file may hold escape codes, which a terminal must not obey."""
        text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in " ".join(parts))
        self._console.print(text, markup=False)

    def begin(self, stage: str, total: int | None) -> None:
        self.bar.remove_task(self._task)
        self._task = self.bar.add_task(stage, total=total)

    def advance(self, rows: int) -> None:
        self.bar.advance(self._task, rows)

    def refused(self, reason: str, *, no_fix: bool = False) -> None:
        self.statuses["invalid"] += 1
        if no_fix:
            self.set_aside["no_fix"] += 1
            if self.set_aside["no_fix"] == 1:
                self.say(f"Rows with no fix are set aside. The first: {reason}")
            return
        self._invalid += 1
        if self._invalid <= _REASONS_SHOWN:
            self.say("Invalid:", reason)
        elif self._invalid == _REASONS_SHOWN + 1:
            self.say("More rows are invalid.")

    def summarise(self, tracks: int) -> None:
        rows = self.statuses.total()
        self.say(
            f"{counted(rows, 'row')}, {counted(tracks, 'track')}, "
            f"{counted(self.statuses['outlier'], 'outlier')}, "
            f"{counted(self.statuses['recovered'], 'recovery', 'recoveries')} "
            f"in {time.monotonic() - self._started:.1f} s"
        )
        for status, count in (+self.statuses).most_common():
            self.say(f"  {status:<10}{count:>11,}{count / rows:>9.2%}")
        if self.set_aside:
            reasons = (f"{count:,} {reason}" for reason, count in self.set_aside.most_common())
            self.say(f"Set aside: {', '.join(reasons)}")
