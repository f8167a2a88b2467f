"""Named mappings, kept as TOML files in the user's folder."""

import re
from contextlib import suppress
from pathlib import Path

import platformdirs
import tomli_w

from engine.model.errors import InputError
from engine.model.mapping import EVERY_OTHER, Answer, ListingMapping, Template, Topic
from engine.model.toml_file import only_keys, read_toml

__all__ = ["find_template", "read_template", "save_template", "saved_templates", "template_of"]

_OF_ONE_FILE = (Topic.RESTARTS, Topic.WALL, Topic.SHEET)
_RESERVED = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")


def template_folder() -> Path:
    return platformdirs.user_config_path("wallwise", appauthor=False) / "templates"


def template_of(name: str, headers: tuple[str, ...], mapping: ListingMapping) -> Template:
    """Only what holds for a vendor's next file too: a new event there must be asked about."""
    answers = tuple(
        answer
        for answer in mapping.answers
        if answer.topic not in _OF_ONE_FILE
        and answer.key != (Topic.EVENT, EVERY_OTHER)
        and (answer.topic != Topic.HEADER_ROW or answer.value == "0")
    )
    return Template(name.strip(), headers, answers)


def _path(name: str) -> Path:
    if not re.fullmatch(r"\w[\w +()-]{0,59}", name) or _RESERVED.fullmatch(name):
        raise InputError(
            f"'{name}' cannot be a template's name. Use up to 60 letters, digits and spaces."
        )
    return template_folder() / f"{name}.toml"


def save_template(template: Template) -> Path:
    """It replaces one of the same name."""
    path = _path(template.name)
    content = {
        "headers": list(template.headers),
        "answers": [[str(a.topic), a.target, a.value] for a in template.answers],
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(tomli_w.dumps(content), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    return path


def delete_template(name: str) -> None:
    try:
        _path(name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Template '{name}' cannot be deleted ({error.strerror}).") from None


def read_template(path: Path) -> Template:
    content = read_toml(path)
    try:
        only_keys(content, {"headers", "answers"})
        answers = tuple(
            Answer(Topic(topic), str(target), str(value))
            for topic, target, value in content["answers"]
        )
        return Template(path.stem, tuple(map(str, content.get("headers", ()))), answers)
    except (InputError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path.name} is not a template ({error}). Save it again.") from None


def saved_templates() -> tuple[Template, ...]:
    """The newest first. A damaged one is passed over here, and reported when it is named."""
    found = []
    with suppress(OSError):
        paths = template_folder().glob("*.toml")
        for path in sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True):
            with suppress(InputError):
                found.append(read_template(path))
    return tuple(found)


def find_template(name: str) -> Template:
    """By its name, or by the path of its file."""
    if name.lower().endswith(".toml"):
        return read_template(Path(name))
    if _path(name).is_file():
        return read_template(_path(name))
    names = ", ".join(f"'{template.name}'" for template in saved_templates()) or "none"
    raise InputError(f"--template: there is no template '{name}'. Those saved are: {names}.")
