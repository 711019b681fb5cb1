"""Options that mean the same in every command."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.models.options import FitOptions
    from pycovid.runs.folder import OutputFolder
    from pycovid.runs.job import RunSettings

DEFAULT_OUT = Path("pycovid-output")
_MODEL, _RUN = "Model", "Running"


def _option(panel: str, text: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **details)


def model_option(text: str, *names: str, **details: Any) -> Any:
    return _option(_MODEL, text, *names, **details)


def _last_days(text: str, *names: str, **details: Any) -> Any:
    return _option("The last reports", text, *names, **details)


def data_option(text: str, metavar: str, *names: str) -> Any:
    return _option("Data", text, *names, metavar=metavar)


CasePopulation = Annotated[
    float | None, data_option("People in the location, if not in the data.", "N")
]
Seed = Annotated[int, model_option("The same seed gives the same result.", metavar="N")]
EngineName = Annotated[
    str,
    model_option(
        "Stan runtime; auto takes CmdStan if it is installed.", metavar="auto|cmdstan|embedded"
    ),
]
Quick = Annotated[bool, model_option("A first look: approximate bands, not checked.", "--quick")]
IncompleteDays = Annotated[
    int, _last_days("Treat the last N days as not yet fully reported.", metavar="N")
]
Zeros = Annotated[
    str,
    _last_days(
        "Whether a 0 is a count, or a day without a report.", metavar="auto|real|unreported"
    ),
]
Backlog = Annotated[
    list[str] | None,
    _last_days("A report that holds older counts. Repeatable.", metavar="YYYY-MM-DD"),
]
FaceValue = Annotated[
    bool, _last_days("Believe the last two weeks' reports, however odd.", "--face-value")
]
NoNowcast = Annotated[
    bool, _last_days("Do not allow for the late reports that vintages show.", "--no-nowcast")
]
ReportDelay = Annotated[
    str | None,
    _last_days("Days that a count takes to be reported, without vintages.", metavar="MEAN,SD"),
]
Out = Annotated[Path, _option(_RUN, "Folder for the results.", metavar="DIR")]
NoFigures = Annotated[bool, _option(_RUN, "Skip each location's figure.", "--no-figures")]


@dataclass(frozen=True)
class ModelOptions:
    model: Annotated[
        str | None,
        model_option(
            "counts for estimates to act on; renewal for R by date of infection; mll or weibull "
            "for the papers' methods.",
            metavar="NAME",
            show_default="mll",
        ),
    ] = None
    components: Annotated[
        int | None, model_option("Number of waves.", metavar="N", show_default="chosen by BIC")
    ] = None
    max_components: Annotated[int | None, model_option("Most waves to try.", metavar="N")] = None
    threshold: Annotated[
        float | None,
        model_option("Day 0 is when the total reaches this.", metavar="N", show_default="25"),
    ] = None
    prior: Annotated[
        list[str] | None,
        model_option(
            "Set a prior's two numbers, as in scale=2,0.05. Repeatable.", metavar="NAME=A,B"
        ),
    ] = None
    paper_priors: Annotated[
        bool, model_option("Use the papers' priors alone, with none of ours.", "--paper-priors")
    ] = False
    penalty: Annotated[
        float | None,
        model_option("Weight that ties fitted to reported cumulative deaths.", metavar="WEIGHT"),
    ] = None
    d_method: Annotated[
        str | None,
        model_option(
            "How to estimate the deaths still to come: with the rest, or by turns.",
            metavar="joint|alternate",
            show_default="joint",
        ),
    ] = None
    incomplete_days: IncompleteDays = 0
    zeros: Zeros = "auto"
    backlog: Backlog = None
    face_value: FaceValue = False
    no_nowcast: NoNowcast = False
    report_delay: ReportDelay = None
    quick: Quick = False
    engine: EngineName = "auto"
    seed: Seed = 1

    def fit_options(self, **defaults: Any) -> "FitOptions":
        """The options given, over a command's own `defaults`."""
        from pycovid.models.registry import fit_options

        chosen = given(**vars(self))
        chosen["nowcast"] = not chosen.pop("no_nowcast")
        chosen["report_delay"] = parse_report_delay(self.report_delay)
        priors = {}
        for text in chosen.pop("prior", []):
            name, _, numbers = text.partition("=")
            priors[name.strip()] = parse_pair(numbers, f"--prior takes NAME=A,B, not {text!r}.")
        return fit_options(**(defaults | chosen), priors=priors)


@dataclass(frozen=True)
class ComputeOptions:
    jobs: Annotated[int | None, _option(_RUN, "Cores to use.", metavar="N", show_default="all")] = (
        None
    )
    scheduler: Annotated[
        str | None, _option(_RUN, "Run on the Dask cluster at this address.", metavar="ADDRESS")
    ] = None
    time_limit: Annotated[
        float | None,
        _option(_RUN, "Give up on a location after this long; 0 for never.", metavar="SECONDS",
                show_default="900"),
    ] = None  # fmt: skip

    def settings(self) -> "RunSettings":
        from pycovid.runs.job import RunSettings

        return RunSettings(
            **given(jobs=self.jobs, scheduler=self.scheduler, time_limit=self.time_limit)
        )


@dataclass(frozen=True)
class RunOptions(ComputeOptions):
    out: Out = DEFAULT_OUT

    def folder(self) -> "OutputFolder":
        from pycovid.runs.folder import OutputFolder

        return OutputFolder(self.out, self.settings())


def given(**options: Any) -> dict[str, Any]:
    """The options that were set, so that each default is written in one place: the library."""
    return {name: value for name, value in options.items() if value is not None}


def parse_pair(text: str, complaint: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(complaint) from None
    return first, second


def parse_report_delay(text: str | None) -> tuple[float, float] | None:
    complaint = f"--report-delay takes MEAN,SD in days, such as 5,3, not {text!r}."
    return None if text is None else parse_pair(text, complaint)
