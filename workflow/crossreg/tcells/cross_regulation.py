"""The paper's model: effector and regulatory T cells that compete on antigen-presenting cells."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from crossreg.errors import InputError
from crossreg.locations import BUILT_IN
from crossreg.model.files.load import read_model
from crossreg.model.network import Network
from crossreg.model.scale import notices_of

# The paper's set for its phase maps, at the point of its Figure 7.
MAP_PARAMETERS = {
    "s": 3,
    "a": 1000.0,
    "q_e": 1e-3,
    "q_r": 5e-4,
    "m_e": 1.0,
    "m_r": 0.1,
    "psi_r": 1.17,
    "psi_e": 8.29,
}


def cross_regulation(**parameters: float) -> Network:
    """The paper's model of one clone, with effector (E) and regulatory (R) T cells.

    They compete for sites on antigen-presenting cells (APCs). An effector divides on an APC without
    a regulator, and a regulator on one with an effector. It starts from E = 1000 and R = 2000.

    Parameters
    ----------
    **parameters : values in place of the paper's, which are given here in brackets.
        psi_e, psi_r : division rates of effectors (8.29) and regulators (1.17), per unit time.
        m_e, m_r : their death rates per unit time (1 and 0.1). So time is in effector lifetimes.
        a, s : the number of APCs (1000), and of sites on each (3).
        q_e, q_r : how strongly each kind binds, per free cell (0.001 and 0.0005).

    Returns
    -------
    A `Network`.

    Raises
    ------
    InputError
        If a parameter is unknown or negative, or s is no whole number.

    Examples
    --------
    >>> crossreg.cross_regulation(psi_e=5.5).parameters["psi_e"]
    5.5
    """
    network = Network.from_text(
        BUILT_IN,
        species={"E": 1000, "R": 2000},
        parameters=MAP_PARAMETERS,
        # The fractions of APC sites that are free, that hold an E cell and that hold an R cell.
        # In this form an event costs one division, and R's birth rate is exactly 0 without E.
        expressions={
            "free": "1 / (1 + q_e * E + q_r * R)",
            "bound_e": "q_e * E * free",
            "bound_r": "q_r * R * free",
        },
        reactions={
            "E division": ("E -> 2 E", "psi_e * a * bound_e * (1 - bound_r)^(s - 1)"),
            "R division": ("R -> 2 R", "psi_r * a * bound_r * (1 - (1 - bound_e)^(s - 1))"),
            "E death": ("E -> 0", "m_e * E"),
            "R death": ("R -> 0", "m_r * R"),
        },
    )
    return replace(network, check_parameters=_check_parameters).with_parameters(**parameters)


def _check_parameters(parameters: Mapping[str, Any]) -> None:
    """Each may be an array, with a value for each of many runs."""
    sites = parameters["s"]
    if _anywhere((sites < 1) | (sites == np.inf) | (sites != np.floor(1.0 * sites))):
        raise InputError(f"parameter s counts sites, so it must be a whole number ≥ 1, not {sites}")
    for key, value in parameters.items():
        if _anywhere(value < 0):
            raise InputError(f"parameter {key} cannot be negative: {value}")


def _anywhere(test: Any) -> bool:
    return bool(test.any() if isinstance(test, np.ndarray) else test)


def load_model(source: str | Path, scale: float | None = None) -> Network:
    """Read a model from a YAML, SBML or Antimony file, or take a shipped one by its name.

    Anything that had to be assumed in reading it is logged as a warning.

    Parameters
    ----------
    source : a path, or a name such as "thymus" or "bound_cells".
    scale : molecules per unit of amount, for a file whose amounts are not counts.

    Returns
    -------
    A `Network`.

    Raises
    ------
    InputError
        If there is no such model, or the file cannot be used.

    Examples
    --------
    >>> crossreg.load_model("thymus").parameters["sigma_r"]
    0.05
    """
    network = load_quietly(source)
    if scale is not None:
        network = network.with_scale(scale)
    for notice in notices_of(network):
        logging.getLogger("crossreg").warning("%s: %s", source, notice)
    return network


def load_quietly(source: str | Path) -> Network:
    return cross_regulation() if str(source) == BUILT_IN else read_model(source)


def clone_of_size(p: Mapping[str, float], size: Any) -> dict[str, Any]:
    """The parameters that multiply every count by `size`, and keep the mean field."""
    return {"a": p["a"] * size, "q_e": p["q_e"] / size, "q_r": p["q_r"] / size}
