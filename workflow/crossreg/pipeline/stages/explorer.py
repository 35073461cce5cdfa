"""The stage that writes the explorer."""

from functools import cached_property
from typing import Any

from crossreg.locations import PACKAGE
from crossreg.pipeline.fingerprint import Code
from crossreg.pipeline.stages.experiment import Gathering
from crossreg.pipeline.stages.readers import NamedTablesReader

# The page's stories take their settings from these experiments, but read no table of theirs.
_TELLING = ("escape", "cycle", "perturbation", "forcing", "therapy")


class Explorer(NamedTablesReader):
    verb, kind = "write", "explore"

    def files(self, wildcards: Any) -> list[str]:
        """For the default target: none if it is skipped."""
        return [path for stage in self.run.made([self]) for path in stage.outputs.values()]

    @cached_property
    def _model(self) -> dict[str, Any]:
        (source,) = self.sources
        assert isinstance(source, Gathering)
        return source.configured.setup.model()

    def describe(self) -> dict[str, Any]:
        config: Any = self.run.config
        telling = (s for s in self.run.of(Gathering) if s.name in _TELLING and not s.skipped)
        return {
            "model": self._model,
            "stories": {
                stage.name: stage.planned.to_json()["settings"]
                for stage in telling
                if stage.planned.setup.model() == self._model
            },
            "config": {
                "seed": config.seed % 2**32,
                "amplitude": max(config.forcing.amplitudes),
                "keeps": [config.perturbation.keep, config.therapy.keep],
            },
        }

    def code(self) -> Code:
        parts = [*PACKAGE.glob("explorer/page.[ch]*"), *PACKAGE.glob("explorer/scripts/*.js")]
        files = sorted(path.relative_to(PACKAGE).as_posix() for path in parts)
        return Code.of_job(self.kind, *self.modules, files=tuple(files))
