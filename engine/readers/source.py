"""FILE#SHEET, the way in which a user names one sheet of a workbook."""

from pathlib import Path


def split_source(text: str) -> tuple[Path, str | None]:
    """The file and the sheet, if one is named. A # in the name of a real file or folder is kept.

    >>> path, sheet = split_source("line 4.xlsx#2022")
    >>> path.name, sheet
    ('line 4.xlsx', '2022')
    """
    marks = [place for place, letter in enumerate(text) if letter == "#"]
    for mark in [len(text), *reversed(marks)]:
        if _is_file(text[:mark]):
            return Path(text[:mark]), text[mark + 1 :] or None
    # There is no such file, so the split only decides which name the error will give.
    for mark in marks:
        if Path(text[:mark]).suffix and not set(text[mark:]) & set("/\\"):
            return Path(text[:mark]), text[mark + 1 :] or None
    return Path(text), None


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:
        return False
