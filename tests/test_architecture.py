"""The diagram in docs/architecture.md is the order of imports."""

import ast
import re

from tests.support.shared import ROOT

SOURCE = ROOT / "dscert"
DIAGRAM = re.search(r"```text\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text(), re.DOTALL)[1]
HEIGHT = {name: -number for number, line in enumerate(DIAGRAM.splitlines()) for name in line.split()}


def imported(file):
    """Those inside functions and under TYPE_CHECKING count too."""
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


IMPORTS = {
    (file.relative_to(SOURCE).parts[0].removesuffix(".py"), tuple(path[:2]))
    for file in SOURCE.rglob("*.py")
    for path in imported(file)
}
PARTS = {part for part, _ in IMPORTS if not part.startswith("__")} | {"version"}


def test_the_diagram_names_every_part():
    assert set(HEIGHT) == PARTS


def test_each_part_imports_only_from_lines_below_its_own():
    edges = {(part, path[1]) for part, path in IMPORTS if part in PARTS and path[0] == "dscert" and path[1] != part}
    assert len(edges) > len(PARTS)
    assert sorted((part, used) for part, used in edges if HEIGHT[used] >= HEIGHT[part]) == []
