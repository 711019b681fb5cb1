"""Progress on standard error: a bar in a terminal, and plain lines in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from pycovid.runs.job import Outcome
from pycovid.runs.terminal import printable


class Display:
    def __init__(self, total: int, *, shown: bool) -> None:
        console = Console(stderr=True)
        self._shown, self._total, self._finished = shown, total, 0
        self._last_stage = ""
        # In a notebook the bar is a widget. Without those, lines are printed as in a log.
        can_redraw = (
            find_spec("ipywidgets") is not None if console.is_jupyter else console.is_terminal
        )
        self._is_live = shown and can_redraw
        many = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()) if total > 1 else ()
        self._bar = Progress(
            SpinnerColumn(),
            *many,
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=console,
            transient=True,
            speed_estimate_period=3600,  # a location can take longer than rich's default window
        )
        self._task = self._bar.add_task("starting", total=total)

    @contextmanager
    def showing(self) -> Iterator[None]:
        if self._is_live:
            with self._bar:
                yield
        else:
            yield

    def say(self, line: str) -> None:
        if self._shown:
            print(printable(line, sys.stderr), file=sys.stderr, flush=True)

    def stage(self, location: str, text: str) -> None:
        line = f"{location}: {text}"
        self._bar.update(self._task, description=printable(line, sys.stderr))
        if self._total == 1 and not self._is_live and line != self._last_stage:
            self.say(line)
        self._last_stage = line

    def finish(self, outcome: Outcome) -> None:
        self._finished += 1
        self._bar.advance(self._task)
        if self._total > 1 and not self._is_live:
            self.say(f"[{self._finished}/{self._total}] {outcome.location}: {outcome.status}")
