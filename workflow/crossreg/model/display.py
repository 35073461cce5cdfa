"""A network as text for a terminal, and as tables for a notebook."""

from collections.abc import Mapping, Sequence

from crossreg.io.summaries import (
    MOST_LINES,
    brief,
    by_name,
    clipped,
    html_page,
    html_table,
    listed,
    summary,
)
from crossreg.model.expression import ONE, Expr, fold
from crossreg.model.reactions import Reaction, ReactionSystem

# Named parts of a rate are written out, so a formula can double in length with each of them.
_LONGEST_FORMULA = 300
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_INFIX = {
    **{op: (sign, _COMPARISON) for op, sign in [("lt", " < "), ("le", " <= "), ("eq", " == ")]},
    **{"add": (" + ", _SUM), "sub": (" - ", _SUM), "pow": ("^", _POWER)},
    **{"mul": (" * ", _PRODUCT), "div": (" / ", _PRODUCT)},
}
_Written = tuple[str, int]  # the text, and how tightly it binds


def formulas(roots: Sequence[Expr]) -> list[str]:
    """As they would be typed in a model file. A long one ends in an ellipsis."""

    def simplify(node: Expr, args: list[Expr]) -> Expr:
        if node.op == "mul" and args[1].op == "div" and args[1].args[0] is ONE:
            return args[0] / args[1].args[1]
        return Expr(node.op, *args, leaf=node.leaf)

    return [text for text, _ in fold(fold(roots, simplify), _write)]


def _write(node: Expr, args: list[_Written]) -> _Written:
    def within(part: _Written, least: int) -> str:
        return part[0] if part[1] >= least else f"({part[0]})"

    if not args:
        text = node.leaf if node.op == "name" else f"{node.leaf:.15g}"
        return clipped(text, _LONGEST_FORMULA), _SUM if text.startswith("-") else _ATOM
    if node.op in _INFIX:
        sign, binding = _INFIX[node.op]
        left = binding + (binding in (_POWER, _COMPARISON))
        right = binding + (node.op not in ("add", "mul"))
        text = within(args[0], left) + sign + within(args[1], right)
    elif node.op == "neg":
        text, binding = f"-{within(args[0], _PRODUCT)}", _SUM
    else:
        text, binding = f"{node.op}({', '.join(text for text, _ in args)})", _ATOM
    return clipped(text, _LONGEST_FORMULA), binding


def _equation(reaction: Reaction) -> str:
    def side(counts: Mapping[str, int]) -> str:
        return " + ".join(key if n == 1 else f"{n} {key}" for key, n in counts.items()) or "0"

    return (
        f"{side(reaction.reactants)} {'<->' if reaction.is_net else '->'} {side(reaction.products)}"
    )


def _title(network: ReactionSystem) -> str:
    events = f", {len(network.events)} event(s)" * bool(network.events)
    sizes = f"{len(network.species)} species, {len(network.reactions)} reaction(s){events}"
    return f"Network: {clipped(network.name, 40)}, with {sizes}"


def as_text(network: ReactionSystem) -> str:
    parameters = list(network.parameters.items())
    lines = [("start", by_name(network.initial.items())), ("parameters", by_name(parameters[:4]))]
    lines += [("", by_name(parameters[4:])), ("outputs", listed(network.outputs))]
    lines += [(reaction.name, _equation(reaction)) for reaction in network.reactions]
    return summary(_title(network), lines)


def as_html(network: ReactionSystem) -> str:
    rates = formulas([reaction.rate for reaction in network.reactions[:MOST_LINES]])
    rates += [""] * (len(network.reactions) - len(rates))
    reactions = [
        (r.name, _equation(r), rate) for r, rate in zip(network.reactions, rates, strict=True)
    ]
    tables = [html_table(["reaction", "equation", "rate, in events per unit time"], reactions)]
    for heads, values in [
        (["parameter", "value"], network.parameters),
        (["species", "at the start"], network.initial),
    ]:
        tables += [html_table(heads, [(key, brief(x)) for key, x in values.items()])] * bool(values)
    return html_page(_title(network), tables)
