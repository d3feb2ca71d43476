"""A simulation, for the terminal."""

from tandem_mip.report.console import print_table, say
from tandem_mip.report.simulations.tables import protocol, summary, tables
from tandem_mip.simulation.outcome import Simulation


def print_simulation(simulation: Simulation) -> None:
    say("")
    say(f"Simulated {protocol(simulation)}", "bold")
    for table in tables(simulation):
        say("")
        say(table.title, "bold")
        print_table(table.header, table.rows, table.align)
        if table.note:
            say(table.note, "dim")
    say("")
    headline, *rest = summary(simulation) or [""]
    say(headline, "bold green" if simulation.stable else "bold red")
    for line in rest:
        say(line)
