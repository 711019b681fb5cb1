"""`pycovid simulate`, and the options that `compare-methods` shares with it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.cli.console import show
from pycovid.cli.groups import with_groups
from pycovid.cli.options import DEFAULT_OUT, Out, Seed, given

if TYPE_CHECKING:
    from pycovid.simulation.simulate import Simulation


def _option(text: str, metavar: str, default: str | bool = False) -> Any:
    return typer.Option(
        help=text, metavar=metavar, show_default=default, rich_help_panel="Simulation"
    )


@dataclass(frozen=True)
class SimulationOptions:
    scenario: Annotated[
        str | None,
        _option("The paper's I or II, or a family of random epidemics.", "I|II|seihrd|renewal"),
    ] = None
    transmission: Annotated[
        str | None,
        _option(
            "Or a path of beta/gamma, as in 0:3,20:0.8, or a CSV file of those two columns.", "PATH"
        ),
    ] = None
    noise: Annotated[
        str | None,
        _option(
            "How deaths are reported.",
            "realistic|awkward|paper|none",
            "paper for I and II, else realistic",
        ),
    ] = None
    days: Annotated[int | None, _option("Days from day 0.", "N", "365")] = None
    population: Annotated[
        float | None, _option("People, for I, II or a path.", "N", "330 million")
    ] = None

    @property
    def given(self) -> dict[str, Any]:
        return given(**vars(self))

    def simulate(self, seed: int) -> "Simulation":
        from pycovid.simulation.paths import read_path
        from pycovid.simulation.simulate import simulate

        chosen = self.given
        if self.transmission is not None:
            chosen["transmission"] = read_path(self.transmission)
        return simulate(**chosen, seed=seed)


@with_groups
def command(options: SimulationOptions, seed: Seed = 1, out: Out = DEFAULT_OUT) -> None:
    """Simulate an epidemic: deaths.csv as it would be reported, and truth.csv.

    With no options it is a random SEIHRD epidemic with several waves, realistically reported.
    """
    from pycovid.report.simulation import simulation_text

    simulation = options.simulate(seed)
    simulation.save(out)
    show(simulation_text(simulation))
    show(f"Wrote {out / 'deaths.csv'} and {out / 'truth.csv'}.")
