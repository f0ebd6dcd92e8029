"""Imports point one way: each package imports only from the layers under its own."""

import ast

from tests.support.processes import ROOT

# From the top down. Packages on one line do not import each other.
LAYERS = [
    "service.__main__",
    "service.cli",
    "service.listen service.demo service.paper",
    "service.replay",
    "service.hosting service.client",
    "service.api",
    "service.live service.console service.feeds",
    "service.trackers service.picture service.files",
    "service.tracking",
    "service.store",
    "service.runtime",
    "service.schemas",
    "service filters steadytrack",
]
HEIGHTS = {name: -depth for depth, layer in enumerate(LAYERS) for name in layer.split()}


def package_of(module):
    first, *rest = module.split(".")
    return f"service.{rest[0]}" if first == "service" and rest else first


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports():
    for path in (path for top in ("service", "steadytrack") for path in (ROOT / top).rglob("*.py")):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        assert package_of(module) in HEIGHTS, f"give {module} a layer"
        yield from ((module, target) for target in imported_by(path))


def test_no_package_imports_from_its_own_layer_or_above():
    wrong = [
        f"{module} imports {target}"
        for module, target in imports()
        if (own := package_of(module)) != (other := package_of(target))
        and other in HEIGHTS
        and HEIGHTS[other] >= HEIGHTS[own]
    ]
    assert not wrong


def test_only_the_store_knows_redis():
    users = {package_of(module) for module, target in imports() if package_of(target) == "redis"}
    assert users == {"service.store"}
