"""What a worker does for one location."""

import gzip
from dataclasses import dataclass, replace
from typing import Any

from pycovid.data.series import CountSeries
from pycovid.epidemic.assumptions import Assumptions
from pycovid.errors import InputError
from pycovid.inference.options import FitOptions
from pycovid.results.fit import Fit
from pycovid.results.fitting import fit_series
from pycovid.results.storage import load_fit
from pycovid.studies.batch.jobs import Context
from pycovid.studies.batch.names import safe_name
from pycovid.studies.batch.store import PRIVATE

KIND = "fit"


def fit_file(location: str) -> str:
    return f"fits/{safe_name(location)}.nc"


def figure_file(location: str) -> str:
    return f"figures/{safe_name(location)}.png"


def estimates_file(location: str) -> str:
    return f"{PRIVATE}/{KIND}/{safe_name(location)}.csv.gz"


def describe(fit: Fit) -> dict[str, Any]:
    """What a report needs of a fit, without opening it again."""
    row = fit.record()
    return {
        "status": fit.status,
        "message": row["message"],
        "row": row,
        "summary": str(fit.summary()),
        "flags": [[flag.message, flag.is_warning] for flag in fit.flags],
        "engine": fit.engine,
        "latest": {
            "date": str(fit.dates[-1].date()),
            **{name: fit.table(name).iloc[-1].to_dict() for name in ("daily", "growth", "r_sir")},
        },
    }


@dataclass(frozen=True)
class FitTask:
    series: CountSeries
    options: FitOptions
    assumptions: Assumptions
    draws_figure: bool
    posterior: str  # the fingerprint of all that decides the draws
    has_posterior: bool  # the saved fit is this one, and only its tables are out of date

    def __call__(self, context: Context) -> dict[str, Any]:
        name = self.series.name
        path = context.path(fit_file(name))
        try:
            saved = load_fit(path) if path.exists() else None
        except InputError:  # from another version of pycovid, so only a warm start is lost
            saved = None
        if saved and self.has_posterior:
            context.progress("updating the tables of the saved fit")
            fit = replace(saved, series=self.series, assumptions=self.assumptions)
        else:
            fit = fit_series(
                self.series,
                self.options,
                assumptions=self.assumptions,
                cores=context.cores,
                progress=context.progress,
                previous=saved,
            )
        fit.save(path)
        estimates = fit.estimates().drop(columns="location").to_csv(index=False)
        context.path(estimates_file(name)).write_bytes(
            gzip.compress(estimates.encode(), 1, mtime=0)
        )
        record = {**describe(fit), "posterior": self.posterior}
        if self.draws_figure:
            context.progress("drawing")
            try:
                fit.plot().savefig(context.path(figure_file(name)), dpi=100)
            except Exception as error:  # a fit is worth more than its picture
                context.path(figure_file(name)).unlink(missing_ok=True)
                record["flags"].append([f"Its figure could not be drawn: {error}", True])
        return record
