"""Writes, as JSON, what PyTorch loads when wallwise uses it. It needs a process of its own."""

import json
import sys
from pathlib import Path

from installers.windows.contents import LEFT_OUT, UNANALYSED, is_within


def main(out: Path) -> None:
    opened: set[object] = set()
    sys.addaudithook(lambda event, details: opened.add(details[0]) if event == "open" else None)
    sys.modules.update(dict.fromkeys(LEFT_OUT))  # type: ignore[arg-type]  # As when frozen.

    import torch

    from engine.model.progress import silent
    from engine.selftest.cases import CASES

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
    files = {
        path.relative_to(site).as_posix()
        for path in (*loaded, *site.glob("torch/lib/*.dll"))
        if any(path.is_relative_to(site / package) for package in UNANALYSED)
        and path.is_file()
        and path.suffix != ".pyc"
    }
    others = sorted(name for name in modules if not is_within(name, (*UNANALYSED, "installers")))
    out.write_text(json.dumps({"site": str(site), "files": sorted(files), "modules": others}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
