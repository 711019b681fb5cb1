"""`pycovid simulate`, and the options that `compare-methods` shares with it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.cli.groups import with_groups
from pycovid.cli.options import DEFAULT_OUT, Out, Seed

if TYPE_CHECKING:
    from pycovid.epidemic.simulate import Simulation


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
            "How deaths are reported.", "realistic|paper|none", "paper for I and II, else realistic"
        ),
    ] = None
    days: Annotated[int | None, _option("Days from day 0.", "N", "365")] = None
    population: Annotated[
        float | None, _option("People, for I, II or a path.", "N", "330 million")
    ] = None

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def simulate(self, seed: int) -> "Simulation":
        from pycovid.epidemic.simulate import simulate
        from pycovid.epidemic.synthetic.paths import read_path

        given = self.given
        if self.transmission is not None:
            given["transmission"] = read_path(self.transmission)
        return simulate(**given, seed=seed)


@with_groups
def command(options: SimulationOptions, seed: Seed = 1, out: Out = DEFAULT_OUT) -> None:
    """Simulate an epidemic: deaths.csv as it would be reported, and truth.csv.

    With no options it is a random SEIHRD epidemic with several waves, realistically reported.
    """
    from pycovid.report.simulation import describe, write_simulation

    simulation = options.simulate(seed)
    write_simulation(simulation, out)
    print(describe(simulation))
    print(f"Wrote {out / 'deaths.csv'} and {out / 'truth.csv'}.")
