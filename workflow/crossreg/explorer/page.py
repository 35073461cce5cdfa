"""Filling in the explorer's page."""

import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from pandas import DataFrame

from crossreg.experiments.setup import Model, build
from crossreg.explorer.points import describe_map
from crossreg.explorer.rates import as_javascript
from crossreg.explorer.stories import stories_for
from crossreg.figures import style
from crossreg.figures.footnotes import footnotes
from crossreg.tcells.clones import THYMUS, with_thymus
from crossreg.tcells.published import MAP_SET

_FOLDER = Path(__file__).parent
_IN_THE_WORKER = ("random", "run", "mean_field", "worker")
_IN_THE_PAGE = ("points", "settings", "command", "canvas", "map", "charts", "player", "main")
_VARYING = ("psi_r", "psi_e", "a", "q_e", "q_r", *THYMUS)
# Of a plain run at the paper's death rates.
_DURATION = 400


def render_page(job: Mapping[str, Any], phase_map: DataFrame) -> str:
    """`job` has the model, the config, and the settings of the experiments behind the stories."""
    model, config, settings = job["model"], job["config"], phase_map.attrs["settings"]
    network = with_thymus(build(model))
    p = network.parameters
    duration = float(f"{_DURATION * max(MAP_SET[key] / p[key] for key in ('m_e', 'm_r')):.2g}")
    data = {
        "species": network.species,
        "initial": network.initial_state.tolist(),
        "parameters": list(p.items()),
        "changes": network.stoichiometry.T.tolist(),
        "map": describe_map(build(model), phase_map),
        "stories": list(stories_for(build(model), job["stories"], duration, config["amplitude"])),
        "duration": duration,
        "colours": {"species": style.SPECIES, "phases": style.PHASES, "fates": style.FATES},
        "command": _command(model, settings["edited_rates"]),
        **config,
    }
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string((_FOLDER / "page.html").read_text("utf-8")).render(
        data=data,
        departures=footnotes([settings | {"adaptations": ()}]),
        css=(_FOLDER / "page.css").read_text("utf-8"),
        worker="\n".join([as_javascript(network, _VARYING), _joined(_IN_THE_WORKER)]),
        script=_joined(_IN_THE_PAGE),
        fingerprint=job["fingerprint"],
    )


def _joined(names: tuple[str, ...]) -> str:
    """The modules as one script, since a page that is opened from a disk can import nothing."""
    text = "\n".join((_FOLDER / "scripts" / f"{name}.js").read_text("utf-8") for name in names)
    return re.sub(r"(?m)^import [^;]*;\n|^export ", "", text)


def _command(model: Model, has_edited_rates: bool) -> dict[str, Any]:
    """The model's word on a command line, without and with a thymus; None if there is none."""
    file = model.get("file")
    word = shlex.quote(f"./{file}" if file.startswith("-") else file) if file else ""
    if THYMUS.keys() <= build(model).parameters.keys():
        with_new_cells: str | None = word
    else:
        with_new_cells = None if file or has_edited_rates else "thymus"
    return {"plain": word, "thymus": with_new_cells, "set": list(model["parameters"])}
