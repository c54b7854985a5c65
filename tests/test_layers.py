"""Imports run one way."""

import ast

import pytest

from tests.helpers import ROOT

LAYERS = ["cli", "results", "engine", "job", "sources", "catalog", "attenuation", "kernels", "readers"]


def imports(layer):
    for path in (ROOT / "dhazard" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield from (f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".") for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_below_it(layer):
    used = {name[1] for name in imports(layer) if name[0] == "dhazard" and len(name) > 1}
    assert not used & set(LAYERS[: LAYERS.index(layer)])


def test_kernels_know_nothing_of_files_dask_or_xarray():
    assert not {part for name in imports("kernels") for part in name[:2]} & {"dask", "xarray", "zarr", "readers"}
