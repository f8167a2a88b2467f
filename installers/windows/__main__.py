"""Builds the Windows installer and the portable zip: on Windows, or on Linux through Wine."""

import argparse
import os
import sys
import time
from pathlib import Path

from installers.windows import build, contents


def main() -> int:
    parser = argparse.ArgumentParser("python -m installers.windows", description=__doc__)
    add = parser.add_argument
    add("--work", type=Path, default=contents.ROOT / "build", help="kept, to make builds quick")
    add("--out", type=Path, default=contents.ROOT / "dist", help="for the files that are made")
    add("--quick", action="store_true", help="do not compress: for a trial")
    add("--verify", action="store_true", help="then try the installer under Wine")
    add("--verify-only", action="store_true", help="try the one that is in --out")
    add("--listing", metavar="FILE#SHEET", help="a real one, to verify with; else WALLWISE_DATA's")
    add("options", nargs="*", help="after --, what `wallwise assess` needs for that listing")
    given, start = parser.parse_args(), time.monotonic()
    work, out = given.work.resolve(), given.out.resolve()

    def say(text: str) -> None:
        print(f"[{(time.monotonic() - start) / 60:4.1f} min] {text}", flush=True)

    assessed = [given.listing, *given.options]
    if is_verified := given.verify or given.verify_only:
        if build.IS_WINDOWS:
            parser.error("the trial runs under Wine. On Windows, install it and run the self-test.")
        if not given.listing:
            if "WALLWISE_DATA" not in os.environ:
                parser.error(
                    "the trial needs a real listing: give --listing, or set WALLWISE_DATA."
                )
            real = Path(os.environ["WALLWISE_DATA"], "ili", "rcp-3run.xlsx#2022")
            assessed = [str(real), "--od", "24in", "--maop", "1025psi", "--date", "2022-02-23"]
        if not Path(assessed[0].partition("#")[0]).is_file():
            parser.error(f"there is no listing {assessed[0]}.")
    if not given.verify_only:
        say(f"Preparing {work}")
        build.prepare(work)
        say("Freezing")
        application = build.freeze(work)
        say(f"Packing {sum(p.stat().st_size for p in application.rglob('*')) / 1e6:.0f} MB")
        for made in build.pack(work, application, out, given.quick):
            say(f"{made}: {made.stat().st_size / 1e6:.0f} MB")
    if is_verified:
        from installers.windows.verify import verify

        return 0 if verify(work, out, assessed, say) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
