"""What the page knows of each parameter point that a reader can choose."""

import base64
from typing import Any

import numpy as np
from pandas import DataFrame

from crossreg.model.network import Network
from crossreg.tcells.phases import PhaseSurvey
from crossreg.tcells.response import effectors_alone

# With these, the page stays under 3 MB for any map and any number of species.
_MOST_CELLS, _MOST_NUMBERS = 200, 400_000


def describe_points(network: Network, psi_r: np.ndarray, psi_e: np.ndarray) -> np.ndarray:
    """For points [row, cell], a row each: the effectors of a full response, and then the frequency
    and the counts of the tolerant point that is no saddle. What a point lacks is NaN."""
    survey = PhaseSurvey.over(network, psi_r=psi_r, psi_e=psi_e)
    rows, chosen = np.full((psi_r.size, 2 + len(network.species)), np.nan), survey.centres
    rows[:, 0] = effectors_alone(network, {"psi_r": psi_r.ravel(), "psi_e": psi_e.ravel()})
    sizes = np.abs(survey.points.eigenvalues[chosen])
    frequency = np.prod(sizes ** (1 / sizes.shape[1]), axis=1)
    rows[survey.roots.cell[chosen], 1:] = np.column_stack([frequency, survey.roots.states[chosen]])
    return rows


def describe_map(network: Network, table: DataFrame) -> dict[str, Any]:
    """The cells of the table `phase_map`, thinned if they are very many."""
    settings = table.attrs["settings"]
    most = min(_MOST_CELLS, int((_MOST_NUMBERS / (2 + len(network.species))) ** 0.5))
    across, up = (-(-count // most) for count in settings["cells"])
    psi_r, psi_e, phase = (
        table[key].to_numpy().reshape(settings["cells"][::-1])[up // 2 :: up, across // 2 :: across]
        for key in ("psi_r", "psi_e", "phase")
    )
    names, codes = np.unique(phase.astype(str), return_inverse=True)
    numbers = describe_points(network, psi_r, psi_e).astype("<f4")
    return {
        "window": [settings["psi_r"], settings["psi_e"]],
        "psiR": [float(f"{x:.10g}") for x in psi_r[0]],
        "psiE": [float(f"{y:.10g}") for y in psi_e[:, 0]],
        "names": names.tolist(),
        "phases": "".join(map(str, codes.ravel())),
        "points": base64.b64encode(numbers.tobytes()).decode(),
    }
