"""What all stages share: telling Snakemake that an output is stale."""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from snakemake.io import ancient, local

from crossreg.errors import CrossregError
from crossreg.pipeline import freshness

if TYPE_CHECKING:
    from crossreg.pipeline.plan import Plan

# Without AVX-512, on a busy node, a job can take several times its estimate.
_RUNTIME_MARGIN = 4


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Snakemake would wrap the message in a traceback."""
    try:
        yield
    except CrossregError as error:
        sys.exit(f"Error: {error}")


def minutes(seconds: float, attempt: int) -> int:
    return attempt * (2 + math.ceil(_RUNTIME_MARGIN * seconds / 60))


@dataclass(eq=False)
class Stage(ABC):
    """The rule `<verb>_<name>`. Its outputs have fixed names, so it is told when they are stale."""

    plan: Plan
    name: str
    verb: ClassVar[str]

    @property
    def rule(self) -> Any:
        return getattr(self.plan.rules, f"{self.verb}_{self.name}")

    @property
    def title(self) -> str:
        return self.name

    @property
    def outputs(self) -> dict[str, str]:
        return dict(self.rule.output.items())

    @property
    @abstractmethod
    def fingerprint(self) -> str: ...

    @property
    def lacks(self) -> str:
        """What the config would need for this stage to be part of the run at all."""
        return ""

    @property
    def is_wanted(self) -> bool:
        """Whether the default target and the report include it."""
        return not self.lacks

    @property
    def skipped(self) -> str:
        """Why its outputs cannot be made, if they cannot."""
        return self.lacks

    @cached_property
    def stale_outputs(self) -> list[Path]:
        paths = map(Path, self.outputs.values())
        return [path for path in paths if self.lacks or not freshness.holds(path, self.fingerprint)]

    def refuse_if_skipped(self) -> None:
        if self.skipped:
            sys.exit(f"Error: {self.title} cannot be made: {self.skipped}")

    def stamp(self, wildcards: Any) -> Any:
        self.refuse_if_skipped()
        if self.stale_outputs or not freshness.STAMP.exists():
            freshness.renew_stamp(self.stale_outputs)
        # `local` keeps a module's prefix off the path.
        return local(str(freshness.STAMP) if self.stale_outputs else ancient(freshness.STAMP))


class TableStage(Stage):
    """A stage that makes tables."""

    verb = "gather"

    @property
    @abstractmethod
    def result_mb(self) -> float:
        """What they take in memory."""
