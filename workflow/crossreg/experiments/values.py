"""The kinds of value that settings are made of."""

import ast
import inspect
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from crossreg.errors import suggest
from crossreg.io.greek import with_known_keys
from crossreg.io.numbers import read_real, read_whole


def _describe_keys(schema: dict[str, Any], section: type) -> None:
    """From their docstrings. pydantic's own option would read the source in every job."""
    for owner in filter(lambda base: issubclass(base, Section), reversed(section.__mro__)):
        with suppress(OSError):  # a class that was put together has no source
            body: Any = ast.parse(inspect.getsource(owner)).body[0]
            for key, text in pairwise(body.body):
                if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr):
                    words = inspect.cleandoc(ast.literal_eval(text.value))
                    schema["properties"][ast.unparse(key.target)]["description"] = words


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        json_schema_extra=_describe_keys,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = with_known_keys(given, cls.model_fields)
        for key in given:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'; {suggest(str(key), cls.model_fields)}")
        return given


def rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("is an empty range: the first value must be below the second")
    return ends


def distinct(values: list[Any]) -> list[Any]:
    for position, value in enumerate(values):
        if value in values[:position]:
            raise ValueError(f"lists {value} twice")
    return values


REAL, WHOLE = BeforeValidator(read_real), BeforeValidator(read_whole)
Real = Annotated[float, REAL]
Positive = Annotated[float, Field(gt=0), REAL]
NonNegative = Annotated[float, Field(ge=0), REAL]
Fraction = Annotated[float, Field(gt=0, le=1), REAL]
Whole = Annotated[int, Field(ge=0), WHOLE]
Count = Annotated[int, Field(ge=1, le=2**53), WHOLE]
Several = Annotated[int, Field(ge=2, le=2**53), WHOLE]
Range = Annotated[tuple[NonNegative, NonNegative], AfterValidator(rising)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$", coerce_numbers_to_str=True)]
Text = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
# For `Annotated[list[...], *SET]`: at least one entry, and none twice.
SET = (Field(min_length=1), AfterValidator(distinct))
