"""The options that say what is assumed about the disease."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.cli.options import given
from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.epidemic.assumptions import Assumptions

_PANEL = "Assumptions behind R"


def _assumed(text: str, default: str | bool, metavar: str = "RATE") -> Any:
    return typer.Option(help=text, show_default=default, metavar=metavar, rich_help_panel=_PANEL)


Population = Annotated[
    float | None, _assumed("People in the location.", "from the data, if known", "N")
]


@dataclass(frozen=True)
class IntervalOptions:
    disease: Annotated[
        str | None,
        _assumed(
            "Use the published rates of covid-19, influenza, measles, ebola, mpox or cholera.",
            False,
            "NAME",
        ),
    ] = None
    generation_interval: Annotated[
        str | None,
        _assumed(
            "Days from one infection to the next, or the probabilities of 0, 1, 2, ... days.",
            False,
            "MEAN,SD",
        ),
    ] = None
    generation_interval_uncertainty: Annotated[
        float | None, _assumed("Standard deviation of that interval's mean.", False, "DAYS")
    ] = None
    delay: Annotated[
        str | None,
        _assumed(
            "Days from infection to being counted, or their probabilities, for --model renewal.",
            "none, or the disease's",
            "MEAN,SD",
        ),
    ] = None
    delay_uncertainty: Annotated[
        float | None, _assumed("Standard deviation of the delay's mean.", False, "DAYS")
    ] = None

    def assumptions(self) -> "Assumptions":
        from pycovid.epidemic.assumptions import Assumptions

        rates = given(**vars(self))
        rates.pop("population", None)
        for name in rates.keys() & {"generation_interval", "delay"}:
            rates[name] = _numbers(name, rates[name])
        return Assumptions(**rates)


@dataclass(frozen=True)
class AssumptionOptions(IntervalOptions):
    ifr: Annotated[
        float | None,
        _assumed("Share of infections that the series counts.", "0.004 for deaths", "SHARE"),
    ] = None
    recovery_rate: Annotated[
        float | None, _assumed("1 / days infectious.", "0.2, or 0.4 with a latent stage")
    ] = None
    latency_rate: Annotated[float | None, _assumed("1 / days until infectious.", "0.5")] = None
    hospital_exit_rate: Annotated[float | None, _assumed("1 / days in hospital.", "1/7")] = None
    hospitalised_share: Annotated[
        float | None, _assumed("Share of infections that reach hospital.", "0.04", "SHARE")
    ] = None


@dataclass(frozen=True)
class EpidemicOptions(AssumptionOptions):
    population: Population = None


def _numbers(name: str, text: str) -> tuple[float, ...]:
    if name == "delay" and text.strip().lower() in ("0", "none"):
        return 0, 0
    try:
        first, second, *rest = map(float, text.split(","))
    except ValueError:
        raise InputError(
            f"`{name}` takes MEAN,SD in days, such as 5,2, or the probabilities of 0, 1, 2, ... "
            f"days, such as 0,0.5,0.3,0.2, not {text!r}."
        ) from None
    return first, second, *rest
