"""Lay out the output of `snakemake --rulegraph` in columns: jobs, tables, figures and report."""

import re
import sys

COLOURS = {"gather": "#9CC3E6", "draw": "#F4ECAE", "judge": "#F5B79E", "write": "#F5B79E"}

graph = sys.stdin.read()
names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
print("digraph { rankdir=LR; nodesep=0.08; ranksep=0.55; edge [arrowsize=0.6];")
print('node [shape=box, style="rounded,filled", fontname=Helvetica, fontsize=10, height=0.25];')
for name in sorted(set(names.values()) - {"all"}):
    print(f'{name} [fillcolor="{COLOURS.get(name.split("_")[0], "#E2E2E2")}"];')
for source, target in sorted((names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)):
    if target != "all":
        faint = target in ("judge_claims", "write_report")
        print(f'{source} -> {target} [color="{"#D8D8D8" if faint else "#333333"}"];')
print("}")
