# PyInstaller analyses only the libraries. Our own files and PyTorch's join afterwards, so the
# analysis, which takes minutes, stands until our code imports something new.
import sys
from pathlib import Path

sys.path.insert(0, str(Path(SPECPATH).parents[1]))

from installers.windows import contents, freezing, licences

work = Path(workpath)
trace = freezing.traced(work)
needed = freezing.needed_modules()
asked = freezing.to_analyse(needed, work)
analysis = Analysis(
    ["frozen/start.py"],
    hiddenimports=asked,
    # PyInstaller would add __main__ itself, and take that for a change at the next build.
    excludes=[*contents.LEFT_OUT, *contents.UNANALYSED, *sorted(contents.own_packages()), "__main__"],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF"]}},
)
freezing.check_analysis(analysis, asked, needed, work)

# That hook gives matplotlib a new temporary folder in each process. start.py gives it a lasting one.
scripts = [script for script in analysis.scripts if script[0] != "pyi_rth_mplconfig"]
archive, icon = PYZ(analysis.pure), freezing.icon(work)
programs = [
    EXE(
        archive,
        scripts,
        exclude_binaries=True,
        name=name,
        console=has_console,
        icon=icon,
        version=freezing.version_details(name),
    )
    for name, has_console in contents.PROGRAMS.items()
]
site = Path(trace["site"])
more = freezing.overlooked(analysis, trace, work) + freezing.data_beside(analysis.pure, site)
COLLECT(
    *programs,
    freezing.pruned([*analysis.binaries, *analysis.datas, *more]),
    freezing.as_files(contents.ROOT, contents.own_files(), work),
    freezing.as_files(contents.HERE / "frozen", ["kernel_cache.py"], work),
    freezing.as_files(site, trace["files"], work),
    name="wallwise",
)
licences.write(Path(DISTPATH, "wallwise"))
