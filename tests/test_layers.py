"""What import-linter's layers leave unchecked: circles, late drawing, and names."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pycovid

PACKAGE = Path(pycovid.__file__).parent
TREES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in PACKAGE.rglob("*.py")
}


def imported(nodes):
    return {
        name
        for node in nodes
        if isinstance(node, ast.ImportFrom)
        for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        if name in TREES
    }


def is_below_report(module):
    return module.split(".")[1] not in ("report", "workflows", "cli")


def figures(modules):
    return {module for module in modules if module.startswith("pycovid.report.")}


def test_a_result_imports_its_figure_only_when_asked_to_draw():
    early = [m for m, tree in TREES.items() if is_below_report(m) and figures(imported(tree.body))]
    assert not early


def test_no_imports_go_in_a_circle():
    graph = {}
    for module, tree in TREES.items():
        needed = imported(ast.walk(tree))
        graph[module] = needed - figures(needed) if is_below_report(module) else needed
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES)


def test_a_class_name_has_one_meaning():
    names = Counter(
        node.name
        for tree in TREES.values()
        for node in tree.body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert not [name for name, count in names.items() if count > 1]
