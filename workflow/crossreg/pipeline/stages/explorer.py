"""The stage that writes the explorer."""

from functools import cached_property
from typing import Any

from crossreg.locations import PACKAGE
from crossreg.pipeline.fingerprint import Code, fingerprint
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

    @cached_property
    def fingerprint(self) -> str:
        """Of the settings as configured, so that a run of `paper` need not adapt the others."""
        telling = [(s.fingerprint, s.configured.settings.enabled) for s in self._telling]
        read = [stage.fingerprint for stage in self.sources]
        return fingerprint(read, telling, self._config, self.code().fingerprint)

    @property
    def _telling(self) -> list[Gathering]:
        return [stage for stage in self.run.of(Gathering) if stage.name in _TELLING]

    @property
    def _config(self) -> dict[str, Any]:
        config: Any = self.run.config
        return {
            "seed": config.seed % 2**32,
            "amplitude": max(config.forcing.amplitudes),
            "keeps": [config.perturbation.keep, config.therapy.keep],
        }

    def describe(self) -> dict[str, Any]:
        stories = {
            stage.name: stage.planned.to_json()["settings"]
            for stage in self._telling
            if not stage.skipped and stage.planned.setup.model() == self._model
        }
        return {"model": self._model, "stories": stories, "config": self._config}

    def code(self) -> Code:
        parts = [*PACKAGE.glob("explorer/page.[ch]*"), *PACKAGE.glob("explorer/scripts/*.js")]
        files = sorted(path.relative_to(PACKAGE).as_posix() for path in parts)
        return Code.of_job(self.kind, *self.modules, files=tuple(files))
