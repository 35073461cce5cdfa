"""Snakemake's logger plugin `crossreg`: a run that can be watched. Its log file stays whole.

Snakemake's own `--quiet rules` would hide failures too.
"""

import logging
import sys
import time
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_MOST_LINES = 50
_COLOURS = {logging.WARNING: 33, logging.ERROR: 31, logging.CRITICAL: 31}


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False
    # Whether Snakemake set out to run jobs, and has reported no error.
    is_going_well = False
    figures = "results/figures"  # as the user would type it

    def __post_init__(self) -> None:
        told = self.common_settings
        self.stream = sys.stdout if told.stdout else sys.stderr
        self.is_brief = not (told.verbose or told.quiet or told.printshellcmds or told.debug_dag)
        self.is_brief &= not told.dryrun
        self.started = self.shown_at = time.monotonic()
        self.rules: dict[int, str] = {}  # by job
        self.latest, self.lines = "", 0
        self.undrawn: set[str] = set()  # the rules of the paper's figures
        # While jobs run on this machine, Snakemake's remarks are only about scheduling them.
        self.is_busy = self.is_on_cluster = False

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        if record.levelno >= logging.ERROR:
            LogHandler.is_going_well = self.is_busy = False
        if not self.is_brief or record.levelno > logging.INFO:
            self._write(record)
        elif fields.get("event"):
            self._note(fields)
        elif self.is_on_cluster or not self.is_busy:
            self._write(record)

    def _note(self, fields: dict[str, Any]) -> None:
        match fields["event"]:
            case LogEvent.WORKFLOW_STARTED:
                LogHandler.is_going_well = True
            case LogEvent.RESOURCES_INFO:
                self.is_on_cluster |= "nodes" in fields
                self.is_busy = True
            case LogEvent.RUN_INFO:
                rules = set(fields["stats"])
                # The target `paper` has no rest to speak of.
                if "write_report" in rules:
                    self.undrawn = {rule for rule in rules if rule.startswith("draw_fig")}
            case LogEvent.JOB_INFO:
                self.rules[fields["jobid"]] = fields["rule_name"]
            case LogEvent.JOB_FINISHED:
                self.latest = self.rules.get(fields["job_id"], self.latest)
                if self.undrawn == {self.latest}:
                    text = f"The paper's figures are ready in {self.figures}/."
                    print(f"{text} The rest is still running.", file=self.stream, flush=True)
                self.undrawn.discard(self.latest)
            case LogEvent.PROGRESS:
                self.is_busy = fields["done"] < fields["total"]
                self._show_progress(fields["done"], fields["total"])

    def _show_progress(self, done: int, total: int) -> None:
        now, due = time.monotonic(), _MOST_LINES * done // total
        # On a terminal, a long job should not look like a hang.
        if due > self.lines or (self.stream.isatty() and now - self.shown_at > 5):
            self.lines, self.shown_at = due, now
            minutes, seconds = divmod(int(now - self.started), 60)
            count = f"{done:>{len(str(total))}} of {total} jobs"
            print(f"{minutes:3}:{seconds:02}  {count}  {self.latest}", file=self.stream, flush=True)

    def _write(self, record: logging.LogRecord) -> None:
        text, colour = self.format(record), _COLOURS.get(record.levelno)
        if colour and self.stream.isatty() and not self.common_settings.nocolor:
            text = f"\033[{colour}m{text}\033[0m"
        if text not in ("", "None"):
            print(text, file=self.stream, flush=True)
