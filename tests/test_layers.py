"""Data flows one way: a module imports only from its own layer and earlier ones."""

import ast
from pathlib import Path

import pycovid

PACKAGE = Path(pycovid.__file__).parent
LAYERS = ["data", "curves", "inference", "epidemic", "results", "baselines", "studies", "report"]


def test_imports_point_back_along_the_flow():
    order = {name: rank for rank, name in enumerate([*LAYERS, "cli"])}
    forward = []
    for path in PACKAGE.glob("*/**/*.py"):
        layer = path.relative_to(PACKAGE).parts[0]
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("pycovid."):
                target = node.module.split(".")[1]
                # Results draw themselves by importing the report layer when they are asked to.
                draws_late = target == "report" and node not in tree.body
                if order.get(target, -1) > order[layer] and not draws_late:
                    forward.append(f"{path.relative_to(PACKAGE)} imports {node.module}")
    assert not forward


def test_every_public_name_loads_and_is_documented():
    manual = (PACKAGE.parent / "docs/api.md").read_text(encoding="utf-8")
    for name in pycovid.__all__:
        assert getattr(pycovid, name).__doc__, name
        assert f"`{name}" in manual, name
