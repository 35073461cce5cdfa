"""Put the findings of a run into the README, or check that they are there."""

import argparse
import re
import sys
import textwrap
from pathlib import Path

from crossreg import read_table

BLOCK = re.compile(r"(?<=<!-- findings -->\n).*(?=<!-- /findings -->)", re.DOTALL)


def as_markdown(findings: Path) -> str:
    table = read_table(findings)
    rows = table.to_pandas().set_index("key")
    items = [
        textwrap.fill(
            f"{number}. **{row.title}.** {row.text} ([figure](docs/{row.figure}.png))",
            120,
            subsequent_indent="   ",
            break_on_hyphens=False,
        )
        for number, row in enumerate(rows[rows["title"] != ""].itertuples(), 1)
    ]
    return "\n".join([textwrap.fill(rows["text"]["tally"], 120), "", *items, ""])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing; fail if they differ")
    parser.add_argument("findings", type=Path)
    parser.add_argument("readme", type=Path)
    args = parser.parse_args()
    text, wanted = args.readme.read_text("utf-8"), as_markdown(args.findings)
    if not (found := BLOCK.search(text)):
        parser.error(f"{args.readme} has no <!-- findings --> block")
    if args.check and found[0] != wanted:
        print(f"{args.readme} is out of date. The tables say:\n\n{wanted}", file=sys.stderr)
        return 1
    if found[0] != wanted:
        args.readme.write_text(text[: found.start()] + wanted + text[found.end() :], "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
