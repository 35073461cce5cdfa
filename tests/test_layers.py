import ast
import graphlib
import re

from crossreg.locations import PACKAGE

BASICS = {"__version__", "arguments", "errors", "io", "locations", "memory", "table"}
HEAVY = {"matplotlib", "pandas", "pyarrow", "snakemake"}
SCIENCE = {"model", "methods", "tcells"}
# What each layer may import of the package, and which libraries it must not.
LAYERS = {
    "io": (set(), {"matplotlib", "pandas", "snakemake"}),
    "model": (set(), {"llvmlite", "numba", *HEAVY}),
    "source": ({"IMPORTED_AT"}, {"numba", "pydantic", *HEAVY}),
    "codegen": ({"model", "source"}, {"pydantic", *HEAVY}),
    "methods": ({"model", "codegen"}, {"pydantic", *HEAVY}),
    "tcells": (SCIENCE, {"pydantic", *HEAVY}),
    "experiments": (SCIENCE, HEAVY),
    "adapting": ({*SCIENCE, "experiments"}, HEAVY),
    "figures": (set(), {"llvmlite", "numba", "pyarrow", "snakemake"}),
    "claims": ({"tcells"}, HEAVY - {"pandas"}),
    "report": (set(), HEAVY - {"pandas"}),
    "explorer": ({*SCIENCE, "experiments", "figures"}, HEAVY - {"pandas"}),
    "pipeline": (
        {*SCIENCE, "adapting", "explorer", "experiments", "figures", "claims", "report", "source"},
        set(),
    ),
}
# Loaded by `Ensemble.plot` alone. Figures import no science, so this makes no circle.
PLOT_METHOD = ["crossreg", "figures", "ensemble"]


def imports_of(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((path.name, (prefix + alias.name).split(".")) for alias in node.names)


def test_imports_run_one_way():
    for layer, (below, banned) in LAYERS.items():
        imports = list(imports_of(layer))
        assert imports
        for file, parts in imports:
            assert parts[0] not in banned, file
            if (layer, file, parts[:3]) == ("methods", "ensemble.py", PLOT_METHOD):
                continue
            assert parts[0] != "crossreg" or parts[1] in {layer, *below, *BASICS}, (file, parts)


def test_methods_know_nothing_of_t_cells():
    words = re.compile(r"\b[ER]\b|psi_|[Pp]hase|[Tt]olerant|[Rr]esponsive|[Cc]lone")
    example = re.compile(r'>>> .*?"""', re.DOTALL)  # which is for users, and takes their model
    for path in [*(PACKAGE / "methods").rglob("*.py"), *(PACKAGE / "codegen").rglob("*.py")]:
        assert not words.search(example.sub("", path.read_text())), path


def test_no_modules_import_each_other():
    """Not for annotations either, and not inside a function."""
    graph = {}
    for path in PACKAGE.rglob("[a-z]*.py"):
        imports = [
            n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.ImportFrom)
        ]
        named = {f"{node.module}.{alias.name}" for node in imports for alias in node.names}
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        graph[module] = named | {node.module for node in imports}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 200
