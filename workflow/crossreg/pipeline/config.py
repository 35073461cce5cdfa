"""The config: one model that validates it, and from which its schema and key reference come."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, create_model, model_validator

from crossreg.errors import InputError, suggest
from crossreg.experiments.values import (
    SET,
    WHOLE,
    Count,
    Name,
    Positive,
    Real,
    Section,
    Text,
    Whole,
)
from crossreg.io.greek import with_known_keys
from crossreg.io.yaml_file import read_yaml
from crossreg.locations import CONFIGS, modules_in

RESULT_FOLDERS = ("benchmarks", "chunks", "figures", "logs", "tables")


def _free_folder(name: str) -> str:
    if name.lower() in (*RESULT_FOLDERS, "report.html", "readme.md"):
        raise ValueError("is already a name in results/")
    return name


Scenario = Annotated[Name, AfterValidator(_free_folder)]


class Limits(Section):
    events: Positive
    """The most simulated events in one experiment. Other work counts by the time it takes."""
    memory_mb: Positive
    """The most memory in one job."""
    jobs: Count
    """The most jobs in one experiment."""


class Figures(Section):
    dpi: Annotated[int, Field(ge=30, le=1200), WHOLE]
    """Resolution of the PNG files."""


class ParameterSet(Section):
    s: Count
    """Conjugation sites on an antigen-presenting cell (APC)."""
    a: Positive
    """Number of APCs."""
    q_e: Positive
    """Binding constant of effector cells."""
    q_r: Positive
    """Binding constant of regulatory cells."""
    m_e: Positive
    """Death rate of an effector cell."""
    m_r: Positive
    """Death rate of a regulatory cell."""
    omega_e: Positive
    """Unit of the axes e = E/Ω_e and τ = t/Ω_e."""
    omega_r: Positive
    """Unit of the axis r = R/Ω_r."""


class OwnModel(Section):
    file: Text | None
    """A YAML, SBML or Antimony file. Giving one adds the target `own`."""
    parameters: dict[str, Real]
    """Values in place of the file's."""
    scale: Positive | None = None
    """Molecules per unit of the file's amounts. If null, its amounts are counts."""
    initial: dict[str, Whole]
    """Initial counts in place of the file's."""


class Config(Section):
    """The keys that belong to no single experiment."""

    seed: Whole
    """Determines every random number."""
    method: Literal["direct", "uniformized"] = "uniformized"
    """How runs are simulated. Both are exact, and they give different runs for a seed."""
    scenario: Scenario | None
    """A name that puts tables and figures in `results/<name>/`."""
    follow_model: bool = True
    """Whether points, windows, rays, kicks and frequencies are adapted to a model or parameter set
    that is not the paper's. If not, a point in the wrong phase is an error; only `therapy` and
    `waking` are adapted in any case."""
    scenarios: dict[Scenario, dict[str, Any] | None] = Field(default_factory=dict)
    """Named partial configs, for the target `compare`. `scenario` can choose one."""
    sweep: dict[Text, Annotated[list[Real], *SET]] = Field(default_factory=dict)
    """Lists of values, whose combinations `compare` takes as scenarios. A key is a parameter, which
    is set in every parameter set, or the path of a key, such as `perturbation.keep` or
    `own_model.parameters.beta`."""
    limits: Limits
    """Work past these estimates is refused before it starts."""
    figures: Figures
    """Output of the figures."""
    model: Text | None
    """A model file that stands in for the paper's model. It needs E, R and the paper's parameters,
    whose values then come from this config."""
    model_parameters: dict[str, Real]
    """Values for that model's further parameters, in place of the file's."""
    parameter_sets: dict[Name, ParameterSet]
    """Named values of the model's parameters, apart from ψ_r and ψ_e."""
    own_model: OwnModel
    """Any model, for the experiments `own_…`."""

    @model_validator(mode="after")
    def _parameter_sets_exist(self) -> Self:
        for key, section in self:
            name = getattr(section, "parameter_set", None)
            if name is not None and name not in self.parameter_sets:
                hint = suggest(name, self.parameter_sets)
                raise ValueError(f"{key}.parameter_set: there is no set '{name}'; {hint}")
        return self


_SECTIONS = {key: import_module(path).Settings for key, path in modules_in("experiments").items()}
# A section that has a default for every key need not be in config.yaml.
_FIELDS: Any = {
    key: (kind, ... if any(f.is_required() for f in kind.model_fields.values()) else kind())
    for key, kind in _SECTIONS.items()
}
WholeConfig = create_model("WholeConfig", __base__=Config, **_FIELDS)


def load_config(*layers: Mapping[str, Any]) -> Config:
    """The default config, overridden by each layer in turn. Lists are replaced, not merged."""
    if not (defaults := read_yaml(CONFIGS / "config.yaml")):
        raise InputError(f"{CONFIGS / 'config.yaml'} is empty, but has to hold the defaults")
    merged = merge([defaults, *layers])
    try:
        return WholeConfig.model_validate(merged)
    except ValidationError as error:
        raise InputError(f"config: {explain(error)}") from None


def load_config_files(paths: Iterable[Path], overrides: Mapping[str, Any] | None = None) -> Config:
    return load_config(*map(read_yaml, paths), overrides or {})


def merge(layers: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for layer in layers:
        for key, value in with_known_keys(layer, merged).items():
            below = merged.get(key)
            if isinstance(below, dict) and (value is None or isinstance(value, Mapping)):
                # A heading whose entries are all commented out changes nothing.
                value = merge([below, value or {}])
            merged[key] = value
    return merged


def explain(error: ValidationError) -> str:
    """The first problem, as the key, its value and the cause."""
    problem = error.errors()[0]
    key, value = ".".join(map(str, problem["loc"])), problem["input"]
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
    match problem["type"]:
        case "missing":
            return f"{key} is missing"
        case "model_type" | "dict_type":
            cause = "must be a group of keys"
        case "tuple_type" | "list_type":
            cause = "must be a list in square brackets"
        case "string_type" if isinstance(value, bool):
            cause = "must be text; YAML takes NO, on and the like for truth values, unless quoted"
        case "too_short":
            cause = "is empty"
        case "too_long":
            # Only a pair has a fixed length. A list that is limited says why.
            most = problem["ctx"]["max_length"]
            cause = f"has more than {most} entries; decimals take a point, not a comma"
        case "string_pattern_mismatch":
            cause = "must be a name made of letters, digits, '_', '-' and '.'"
    if isinstance(value, dict) or (isinstance(value, list) and dict in map(type, value)):
        return f"{key}: {cause}" if key else cause
    shown = "nothing" if value is None else str(value).replace("'", "")
    return f"{key} = {shown:.60} {cause}"
