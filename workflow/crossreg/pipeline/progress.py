"""A run that can be watched. Snakemake's log file stays whole.

Its own `--quiet rules` would hide failures too, and a logger plugin is a distribution of its own.
"""

import logging
import re
import sys
import time
from collections.abc import Callable

_LEFT_OUT = {
    *("workflow_started", "run_info", "resources_info"),
    *("job_info", "group_info", "job_started", "job_finished"),
}
_CHATTER = re.compile(
    "Select jobs to|Conda environments: ignored|Group jobs: inactive|Using shell|Assuming unrestr"
)
_MOST_LINES = 50


class Progress(logging.Filter):
    def __init__(self, when_idle: Callable[[], None]) -> None:
        super().__init__()
        self.when_idle, self.started = when_idle, time.monotonic()
        self.latest, self.lines, self.shown_at = "", 0, self.started

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg)
        if record.levelno > logging.INFO:
            return True
        if event == "progress":
            self._show(vars(record)["done"], vars(record)["total"])
            return False
        if finished := re.match(r"Finished jobid: .*Rule: (\w+)", text):
            self.latest = finished[1]
        if text.startswith("Nothing to be done"):
            print(text, file=sys.stderr)
            self.when_idle()
            return False
        return event not in _LEFT_OUT and not _CHATTER.match(text)

    def _show(self, done: int, total: int) -> None:
        now, due = time.monotonic(), _MOST_LINES * done // total
        # On a terminal, a long job should not look like a hang.
        if due > self.lines or (sys.stderr.isatty() and now - self.shown_at > 5):
            self.lines, self.shown_at = due, now
            minutes, seconds = divmod(int(now - self.started), 60)
            place = f"{done:>{len(str(total))}} of {total} jobs"
            print(f"{minutes:3}:{seconds:02}  {place}  {self.latest}", file=sys.stderr, flush=True)
