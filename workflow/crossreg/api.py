"""What `import crossreg` offers."""

from pathlib import Path

from crossreg.arguments import file_path
from crossreg.errors import CrossregError, InputError, SimulationError
from crossreg.io.parquet import read_table
from crossreg.methods.esa import first_order as esa_first_order
from crossreg.methods.esa import resummed_roots as esa_resummed
from crossreg.methods.gillespie.ensemble import Ensemble, simulate
from crossreg.methods.gillespie.kicks import Kick
from crossreg.methods.lna import Linearisation
from crossreg.methods.master_equation.passage import first_passage
from crossreg.methods.master_equation.result import FirstPassage, Unresolvable
from crossreg.methods.ode.orbits import LimitCycle, limit_cycle
from crossreg.methods.ode.solution import solve_ode
from crossreg.model.network import Network, require_network
from crossreg.plots import PhaseMap, phase_map, plot_phase_plane
from crossreg.table import Table
from crossreg.tcells.cross_regulation import cross_regulation, load_model
from crossreg.tcells.phases import phase_of
from crossreg.tcells.points import fixed_points, stable_point

__all__ = [
    "CrossregError",
    "Ensemble",
    "FirstPassage",
    "InputError",
    "Kick",
    "LimitCycle",
    "Linearisation",
    "Network",
    "PhaseMap",
    "SimulationError",
    "Table",
    "Unresolvable",
    "cross_regulation",
    "esa_first_order",
    "esa_resummed",
    "first_passage",
    "fixed_points",
    "limit_cycle",
    "load_model",
    "phase_map",
    "phase_of",
    "plot_phase_plane",
    "read_table",
    "simulate",
    "solve_ode",
    "stable_point",
    "write_sbml",
]


def write_sbml(network: Network, path: str | Path) -> None:
    """Write a model as SBML, the format that other simulators read.

    Parameters
    ----------
    network : the model.
    path : the file to write, such as "model.xml".

    Returns
    -------
    None.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> crossreg.write_sbml(crossreg.cross_regulation(), "clone.xml")
    >>> crossreg.load_model("clone.xml").species
    ('E', 'R')
    """
    from crossreg.model.files import sbml_export  # libSBML is slow to load

    sbml_export.write_sbml(require_network(network), file_path(path, "path"))
