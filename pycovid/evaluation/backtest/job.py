"""One round of a backtest, as a job for a worker."""

import gzip
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pycovid.evaluation.backtest.replay import Replay
from pycovid.evaluation.backtest.rounds import Round
from pycovid.runs.contents import PRIVATE
from pycovid.runs.job import Context, Job, digest
from pycovid.runs.runtime import Runtime


@dataclass(frozen=True)
class RoundJob(Job):
    kind = "backtest"

    known: Replay
    day: Round
    runtime: Runtime | None

    @property
    def name(self) -> str:
        return str(self.day.reference_date.date())

    def fingerprint(self) -> str:
        return self._digest

    @cached_property
    def _digest(self) -> str:
        """Of what was known in this round, so that it is reused when the file grows."""
        return digest(self.known.identity(), self.day, self.runtime)

    def run(self, context: Context) -> dict[str, Any]:
        text = self.known.predictions(self.day).to_csv(index=False, lineterminator="\r\n")
        path = context.path(f"{PRIVATE}/{self.kind}/{self.name}.csv.gz")
        path.write_bytes(gzip.compress(text.encode(), 1, mtime=0))
        return {}
