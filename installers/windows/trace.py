"""Writes, as JSON, what the libraries really load. It needs a process of its own."""

import json
import sys
from importlib import import_module
from importlib.util import source_from_cache
from pathlib import Path

from installers.windows.contents import LEFT_OUT, UNANALYSED, imported_modules, is_within


def main(out: Path) -> None:
    opened: set[object] = set()
    sys.addaudithook(lambda event, details: opened.add(details[0]) if event == "open" else None)
    sys.modules.update(dict.fromkeys(LEFT_OUT))  # type: ignore[arg-type]  # As when frozen.

    import numba
    import torch

    from engine.model.progress import silent
    from engine.selftest.cases import CASES

    for name in imported_modules():
        import_module(name)
    numba.njit(lambda: 0)()  # Only now does it load its compiler.
    for case in CASES:
        if case.function.startswith("_pytorch."):
            case.checks(out.parent, silent)

    site = Path(torch.__file__).parents[1]
    modules = {
        spec.name: spec.origin
        for module in list(sys.modules.values())
        if (spec := getattr(module, "__spec__", None)) and spec.has_location
    }
    loaded = [Path(each) for each in (*opened, *modules.values()) if isinstance(each, str)]
    # Some modules put another object in their place, and are known only by their bytecode.
    loaded += [Path(source_from_cache(path)) for path in loaded if path.match("__pycache__/*.pyc")]
    files = {
        path.relative_to(site).as_posix()
        for path in (*loaded, *site.glob("torch/lib/*.dll"))
        if any(path.is_relative_to(site / package) for package in UNANALYSED)
        and path.is_file()
        and path.suffix != ".pyc"
    }
    others = {name: file for name, file in modules.items() if not is_within(name, UNANALYSED)}
    out.write_text(json.dumps({"site": str(site), "files": sorted(files), "modules": others}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
