"""The rules of docs/architecture.md that a compiler does not check."""

import hashlib
import re
from collections.abc import Iterator
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from support import REPOSITORY

CRATES = sorted((REPOSITORY / "crates").iterdir())
Module = tuple[str, ...]


def modules(crate: Path) -> dict[Module, str]:
    """Each module's path, and its code without comments and tests."""
    found = {}
    for file in (crate / "src").rglob("*.rs"):
        path = file.relative_to(crate / "src").with_suffix("").parts
        if "tests" not in path and path != ("main",):
            code = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text(encoding="utf-8"))[0]
            found[path[:-1] if path[-1] in ("mod", "lib") else path] = re.sub(r"//.*", "", code)
    return found


def named_paths(code: str) -> Iterator[Module]:
    """Every path in the code, with the braces of `use` multiplied out."""
    prefixes: list[Module] = [()]
    path: Module = ()
    for token in re.findall(r"\w+::\{|\w+::|\w+|[{}]", code):
        if token == "}":
            prefixes.pop()
        elif token == "{":
            prefixes.append(())
        elif token.endswith("::"):
            path += (token[:-2],)
            continue
        elif token.endswith("{"):
            prefixes.append((*prefixes[-1], *path, token[:-3]))
        elif path or prefixes[-1]:
            yield (*prefixes[-1], *path, token)
        path = ()


@pytest.mark.parametrize("crate", CRATES, ids=lambda crate: crate.name)
def test_no_module_imports_one_that_imports_it(crate: Path) -> None:
    known = modules(crate)
    graph: TopologicalSorter[Module] = TopologicalSorter()
    imports = 0
    for module, code in known.items():
        starts = {"crate": (), "super": module[:-1], "self": module}
        for first, *rest in named_paths(code):
            if first in starts or (*module, first) in known:
                target = (*starts.get(first, (*module, first)), *rest)
                while target not in known:
                    target = target[:-1]
                if target != module:
                    graph.add(module, target)
                    imports += 1
    assert imports > 0
    graph.prepare()


def test_the_example_is_still_that_of_the_first_release() -> None:
    """Another test builds and runs it, and so shows that programs of that release still work."""
    example = REPOSITORY / "examples/driven-wave"
    text = (example / "src/main.rs").read_bytes() + (example / "wave.yaml").read_bytes()
    assert hashlib.sha256(text).hexdigest().startswith("fa046b7a6bf5420e")
    manifest = (example / "Cargo.toml").read_bytes()
    assert hashlib.sha256(manifest).hexdigest().startswith("76cce2bceeee978e")
