"""Each part of the package imports only the parts before it."""

import ast

from tests.support.processes import ROOT

ORDER = [
    *["numeric", "config", "packed", "correntropy", "motion", "earth", "sensors", "mixture"],
    *["devices", "tracking", "smoothing", "association", "forecast", "smoother", "paper"],
]


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = (f"{stem}{alias.name}".split(".") for alias in node.names)
            yield from (name[1] for name in names if name[0] == "filters")


def test_no_import_points_backwards():
    package = ROOT / "filters"
    backwards = [
        f"{path.relative_to(ROOT)} imports {part}"
        for path in package.rglob("*.py")
        if path != package / "__init__.py"
        for part in imported_parts(path)
        if ORDER.index(part) > ORDER.index(path.relative_to(package).parts[0].removesuffix(".py"))
    ]
    assert not backwards
