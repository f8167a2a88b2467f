"""python installers/launch.py benchmark [NAME]..."""

import importlib
import os
import platform
import sys
from pathlib import Path

DATA = Path(os.environ.get("WALLWISE_DATA", Path(__file__).parents[3] / "shared" / "data"))
NAMES = [path.stem.replace("_", "-") for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))]

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As main.py.
    if not DATA.is_dir() or not set(sys.argv[1:]) <= set(NAMES):
        sys.exit(
            f"{__doc__}\nThe names: {', '.join(NAMES)}.\n"
            f"They need the validation data in {DATA}, or in WALLWISE_DATA."
        )
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        importlib.import_module(f"tests.benchmarks.{name.replace('-', '_')}").main(DATA)
