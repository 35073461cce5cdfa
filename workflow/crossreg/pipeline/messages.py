"""What a run tells the user besides its progress."""

import atexit
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from crossreg.errors import CrossregError
from crossreg.locations import IS_CHECKOUT, ROOT
from snakemake_logger_plugin_crossreg import LogHandler


def stop(message: str) -> NoReturn:
    """Snakemake would wrap an exception in a traceback."""
    Messages.has_stopped = True
    sys.exit(f"Error: {message}")


@contextmanager
def stopping_on_error() -> Iterator[None]:
    try:
        yield
    except CrossregError as error:
        stop(str(error))


class Messages:
    has_stopped = False

    def __init__(self) -> None:
        self.notices: list[str] = []
        self.has_succeeded = False

    def say(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)
            print(notice, file=sys.stderr)

    def close_with(self, results: Path, is_elsewhere: bool) -> None:
        """At the very end, since Snakemake has no handler for a run with nothing to do."""
        here = Path.cwd()
        if IS_CHECKOUT and ROOT in here.parents and not is_elsewhere:
            self.say(
                f"This run started in {here.relative_to(ROOT)}/, a subfolder of the checkout, so "
                f"its results go to {here / results}/. For those of the checkout, run from {ROOT}."
            )
        shown = here / results if is_elsewhere else results
        LogHandler.figures = str(shown / "figures")
        atexit.register(self._close, here / results, shown)

    def _close(self, results: Path, shown: Path) -> None:
        if self.has_stopped or not (self.has_succeeded or LogHandler.is_going_well):
            return
        # They have scrolled out of sight by the end of a run.
        if self.has_succeeded and self.notices:
            print("\nAbout this run:", *self.notices, sep="\n  ", file=sys.stderr)
        print(file=sys.stderr)
        for name in ("report", "explorer"):
            if (results / f"{name}.html").is_file():
                print(f"The {name} is {shown / name}.html.", file=sys.stderr)
        for name in ("figures", "tables"):
            if (results / name).is_dir():
                print(f"The {name} are in {shown / name}/.", file=sys.stderr)
