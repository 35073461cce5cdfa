import ast

from crossreg.locations import PACKAGE

BASICS = {"errors", "files", "locations", "numbers_from_text", "table", "yaml_file"}
# What each layer may import of the package, and which libraries it must not.
LAYERS = {
    "model": (set(), {"llvmlite", "numba", "matplotlib", "pyarrow", "snakemake"}),
    "methods": ({"model"}, {"matplotlib", "pyarrow", "snakemake", "pydantic"}),
    "model_files": ({"model"}, {"llvmlite", "matplotlib", "pyarrow", "snakemake"}),
    "experiments": ({"model", "model_files", "methods"}, {"matplotlib", "pyarrow", "snakemake"}),
    "figures": (set(), {"llvmlite", "numba", "pyarrow", "snakemake"}),
    "claims": (set(), {"matplotlib", "pyarrow", "snakemake"}),
    "report": ({"__version__"}, {"matplotlib", "pyarrow", "snakemake"}),
    "pipeline": (
        {
            "model",
            "methods",
            "experiments",
            "figures",
            "claims",
            "report",
            "storage",
            "__version__",
        },
        set(),
    ),
}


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
            assert parts[0] != "crossreg" or parts[1] in {layer, *below, *BASICS}, (file, parts)
