"""Options that mean the same in every command."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.epidemic.assumptions import Assumptions
    from pycovid.inference.options import FitOptions
    from pycovid.studies.batch.jobs import Outcome, RunSettings

DEFAULT_OUT = Path("pycovid-output")
_MODEL, _EPIDEMIC, _RUN = "Model", "Assumptions behind R (changing them needs no refit)", "Running"


def _option(panel: str, text: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **details)


def _model(text: str, *names: str, **details: Any) -> Any:
    return _option(_MODEL, text, *names, **details)


def _assumed(text: str, default: str, metavar: str = "RATE") -> Any:
    return _option(_EPIDEMIC, text, show_default=default, metavar=metavar)


Seed = Annotated[int, _model("The same seed gives the same result.", metavar="N")]
EngineName = Annotated[
    str,
    _model("Stan runtime; auto takes CmdStan if it is installed.", metavar="auto|cmdstan|embedded"),
]
Quick = Annotated[bool, _model("A first look: approximate bands, not checked.", "--quick")]
Population = Annotated[
    float | None, _assumed("People in the location.", "from the data, if known", "N")
]
Out = Annotated[Path, _option(_RUN, "Folder for the results.", metavar="DIR")]
NoFigures = Annotated[bool, _option(_RUN, "Skip each location's figure.", "--no-figures")]


@dataclass(frozen=True)
class ModelOptions:
    model: Annotated[
        str | None, _model("The model to fit.", metavar="mll|weibull|counts", show_default="mll")
    ] = None
    components: Annotated[
        int | None, _model("Number of waves.", metavar="N", show_default="chosen by BIC")
    ] = None
    max_components: Annotated[int | None, _model("Most waves to try.", metavar="N")] = None
    threshold: Annotated[
        float | None,
        _model("Day 0 is when the total reaches this.", metavar="N", show_default="25"),
    ] = None
    prior: Annotated[
        list[str] | None,
        _model("Set a prior's two numbers, as in scale=2,0.05. Repeatable.", metavar="NAME=A,B"),
    ] = None
    penalty: Annotated[
        float | None,
        _model("Weight that ties fitted to reported cumulative deaths.", metavar="WEIGHT"),
    ] = None
    d_method: Annotated[
        str | None,
        _model(
            "How to estimate the deaths still to come: with the rest, or by turns.",
            metavar="joint|alternate",
            show_default="joint",
        ),
    ] = None
    incomplete_days: Annotated[
        int | None, _model("Treat the last N days as not yet fully reported.", metavar="N")
    ] = None
    quick: Quick = False
    engine: EngineName = "auto"
    seed: Seed = 1

    def fit_options(self, **defaults: Any) -> "FitOptions":
        """The options given, over a command's own `defaults`."""
        from pycovid.inference.options import FitOptions

        given = _given(self)
        priors = {}
        for text in given.pop("prior", []):
            name, _, numbers = text.partition("=")
            priors[name.strip()] = _pair(numbers, f"--prior takes NAME=A,B, not {text!r}.")
        return FitOptions(**(defaults | given), priors=priors)


@dataclass(frozen=True)
class AssumptionOptions:
    ifr: Annotated[
        float | None, _assumed("Share of infections that end in death.", "0.004", "SHARE")
    ] = None
    recovery_rate: Annotated[
        float | None, _assumed("1 / days infectious.", "0.2, or 0.4 with a latent stage")
    ] = None
    latency_rate: Annotated[float | None, _assumed("1 / days until infectious.", "0.5")] = None
    hospital_exit_rate: Annotated[float | None, _assumed("1 / days in hospital.", "1/7")] = None
    hospitalised_share: Annotated[
        float | None, _assumed("Share of infections that reach hospital.", "0.04", "SHARE")
    ] = None
    generation_interval: Annotated[
        str | None,
        _option(_EPIDEMIC, "Also give R for this generation interval, in days.", metavar="MEAN,SD"),
    ] = None

    def assumptions(self) -> "Assumptions":
        from pycovid.epidemic.assumptions import Assumptions

        given = _given(self)
        given.pop("population", None)
        if (text := self.generation_interval) is not None:
            complaint = f"--generation-interval takes MEAN,SD in days, such as 5,2, not {text!r}."
            given["generation_interval"] = _pair(text, complaint)
        return Assumptions(**given)


@dataclass(frozen=True)
class EpidemicOptions(AssumptionOptions):
    population: Population = None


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
        from pycovid.studies.batch.jobs import RunSettings

        return RunSettings(**{name: value for name, value in _given(self).items() if name != "out"})


@dataclass(frozen=True)
class RunOptions(ComputeOptions):
    out: Out = DEFAULT_OUT


def conclude(outcomes: "Iterable[Outcome]") -> None:
    """Report locations without a result. Exit 1 if any failed, and 2 if all were skipped."""
    from pycovid.studies.batch.progress import printable

    outcomes = list(outcomes)
    if len(outcomes) == 1 and outcomes[0].status == "skipped":
        raise InputError(outcomes[0].message)
    for status in ("skipped", "failed"):
        these = [outcome for outcome in outcomes if outcome.status == status]
        for outcome in these[:10]:
            named = "" if outcome.message.startswith(outcome.location) else f"{outcome.location}: "
            print(printable(f"{status.title()}: {named}{outcome.message}"), file=sys.stderr)
        if len(these) > 10:
            print(f"{len(these) - 10} more {status}: the tables list them all.", file=sys.stderr)
    if any(outcome.status == "failed" for outcome in outcomes):
        raise typer.Exit(1)
    if not any(outcome.has_result for outcome in outcomes):
        raise InputError("No location has enough data to fit.")


def _given(group: Any) -> dict[str, Any]:
    """The options that were set, so that each default is written in one place: the library."""
    values = {field.name: getattr(group, field.name) for field in fields(group)}
    return {name: value for name, value in values.items() if value is not None}


def _pair(text: str, complaint: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(complaint) from None
    return first, second
