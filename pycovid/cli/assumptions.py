"""The options that say what is assumed about the disease."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.cli.options import given, parse_pair

if TYPE_CHECKING:
    from pycovid.epidemic.assumptions import Assumptions

_PANEL = "Assumptions behind R (changing them needs no refit)"


def _assumed(text: str, default: str | bool, metavar: str = "RATE") -> Any:
    return typer.Option(help=text, show_default=default, metavar=metavar, rich_help_panel=_PANEL)


Population = Annotated[
    float | None, _assumed("People in the location.", "from the data, if known", "N")
]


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
        _assumed("Also give R for this generation interval, in days.", False, "MEAN,SD"),
    ] = None

    def assumptions(self) -> "Assumptions":
        from pycovid.epidemic.assumptions import Assumptions

        rates = given(**vars(self))
        rates.pop("population", None)
        if (text := self.generation_interval) is not None:
            complaint = f"--generation-interval takes MEAN,SD in days, such as 5,2, not {text!r}."
            rates["generation_interval"] = parse_pair(text, complaint)
        return Assumptions(**rates)


@dataclass(frozen=True)
class EpidemicOptions(AssumptionOptions):
    population: Population = None
