"""A network's rates as JavaScript. Names become indices, so no text of a user's is in the code."""

import json
from collections.abc import Collection

from crossreg.model.expression import Expr, fold
from crossreg.model.network import Network

_FORMS = {
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "div": "{} / {}",
    "neg": "-{}",
    "pow": "Math.pow({}, {})",
    "min": "Math.min({}, {})",
    "max": "Math.max({}, {})",
    "lt": "Number({} < {})",
    "le": "Number({} <= {})",
    "eq": "Number({} === {})",
    "where": "{} !== 0 ? {} : {}",
}


def as_javascript(network: Network, varying: Collection[str]) -> str:
    """`rates(n, p, w)` fills w from the counts n and the parameters p, in the network's orders."""
    places = {key: f"n[{i}]" for i, key in enumerate(network.species)}
    places |= {key: f"p[{i}]" for i, key in enumerate(network.parameters)}
    lines: list[str] = []

    def visit(node: Expr, args: list[str]) -> str:
        if not args:
            return places[node.leaf] if node.op == "name" else f"({json.dumps(node.leaf)})"
        value = _FORMS.get(node.op, f"Math.{node.op}({{}})").format(*args)
        lines.append(f"  const v{len(lines)} = {value};")
        return f"v{len(lines) - 1}"

    results = fold(network.guard(network.rate_expressions(varying), varying), visit)
    lines += [f"  w[{j}] = {result};" for j, result in enumerate(results)]
    return "\n".join(["function rates(n, p, w) {", *lines, "}"])
