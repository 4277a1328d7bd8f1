"""Opening what a page explores. Only the command's own file and the bundled ones may name other files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import tomli_w

from cranedyn import limits
from cranedyn.constants import RESULT_SUFFIXES
from cranedyn.errors import InputError, located, quoted
from cranedyn.explore.fields import spelled
from cranedyn.explore.messages import Source
from cranedyn.explore.readable import readable
from cranedyn.explore.saving import file_text, self_contained
from cranedyn.files.documents import Document, parse_document, plain_key, read_document
from cranedyn.files.text import read_text
from cranedyn.results.hdf5 import read_result
from cranedyn.scenario.documents import names_a_file
from cranedyn.scenario.loader import as_written, from_document

_MACHINE_SUFFIXES = (".toml", *RESULT_SUFFIXES)


class MissingFile(InputError):
    """A file that the user has chosen names another, which is not among the chosen ones."""


class Files(NamedTuple):
    """The files that the server may read."""

    given: Path | None
    bundled: Mapping[str, Path] = {}
    """By the name under which a page asks for one."""


class Opened(NamedTuple):
    """A model or a scenario as its file has it."""

    name: str
    text: str
    document: Document
    folder: Path = Path()


def bundled_titles(files: Files) -> dict[str, str]:
    """The title of each bundled file."""
    return {name: read_document(path).get("title", path.stem) for name, path in files.bundled.items()}


def open_source(source: Source, files: Files) -> Opened:
    """Read what a page asks for. Raises InputError if that cannot be read, or is a text that names a file."""
    if source.kind == "text":
        with located(source.name):
            document = parse_document(source.text)
            for key, value in _named_files(document):
                raise InputError(f"{key}: names the file {quoted(value)}, and the page reads no path.")
        return Opened(source.name, source.text, document)
    path = files.bundled.get(source.name) if source.kind == "bundled" else files.given
    if path is None:
        raise InputError("There is no such file. Choose a machine on the start page.")
    return open_file(path)


def open_file(path: Path) -> Opened:
    """Read a model, a scenario, or the inputs of a result."""
    if path.suffix.lower() in RESULT_SUFFIXES:
        document = readable(parse_document(read_result(path, lazy=True).inputs))
        return Opened(path.name, tomli_w.dumps(document), document, path.parent)
    with located(path):
        text = read_text(path, limits.TOML_BYTES)
        return Opened(path.name, text, parse_document(text), path.parent)


def uploaded_source(uploads: Mapping[str, Path]) -> tuple[Source, str]:
    """One text made of the files that the user has chosen, and the name of its recording if it has one.

    The main file is the first model, scenario or result that no other names. A file that it names is looked for among
    the others, by the last part of its path. Raises MissingFile if it is not among them.
    """
    opened = {name: open_file(path) for name, path in uploads.items() if name.lower().endswith(_MACHINE_SUFFIXES)}
    if not opened:
        raise InputError("Choose a model or a scenario (.toml), or a result (.h5).")
    named = {_last_part(value) for file in opened.values() for _, value in _named_files(file.document)}
    name = next((name for name in opened if name not in named), next(iter(opened)))
    text, document, recording = opened[name].text, opened[name].document, ""
    if name.lower().endswith(RESULT_SUFFIXES):
        document.get("measurement", {}).pop("file", None)
        text = tomli_w.dumps(document)
    if any(_named_files(document)):
        for model in (_last_part(value) for key, value in _named_files(document) if plain_key(key) == "model"):
            if model in uploads:
                # The loader will read this copy, so its paths too must stay among the chosen files.
                moved = _with_uploaded_paths(uploads, model, read_document(uploads[model]))
                uploads[model].write_text(tomli_w.dumps(moved), encoding="utf-8")
        document = _with_uploaded_paths(uploads, name, document)
        with located(name):
            document = as_written(document)
        scenario = from_document(document, source=name, warn=False)
        as_points = {key: replace(command, origin=None) for key, command in scenario.commands.items()}
        document = self_contained(document, replace(scenario, commands=as_points))
        path = spelled(document.get("measurement")).get("file")
        recording = next((other for other in uploads if str(uploads[other]) == path), "")
        if recording:
            document["measurement"] = {k: v for k, v in spelled(document["measurement"]).items() if k != "file"}
        text = file_text(document, "")
    from_document(document, source=name, warn=False)
    return Source(kind="text", name=name, text=text), recording


def _named_files(value: object, key: str = "") -> Iterator[tuple[str, object]]:
    """The keys that name a file, with their values."""
    if isinstance(value, dict) and not names_a_file(key):
        for name, entry in value.items():
            yield from _named_files(entry, name)
    elif isinstance(value, list):
        for entry in value:
            yield from _named_files(entry, key)
    elif names_a_file(key):
        yield key, value


def _with_uploaded_paths(uploads: Mapping[str, Path], name: str, value: Any, key: str = "") -> Any:
    """A copy of the file `name`'s tables in which every path leads to one of the chosen files."""
    if isinstance(value, dict) and not names_a_file(key):
        return {inner: _with_uploaded_paths(uploads, name, entry, inner) for inner, entry in value.items()}
    if isinstance(value, list):
        return [_with_uploaded_paths(uploads, name, entry, key) for entry in value]
    if not names_a_file(key):
        return value
    if plain_key(key).split(".")[-1] in ("scenarios", "duty_file"):
        raise InputError(f"{name}: {key}: needs the files in its own folder. Open it with: cranedyn explore FILE.")
    if _last_part(value) not in uploads:
        raise MissingFile(f"{name} names the file {quoted(_last_part(value))}. Choose that file too.")
    return str(uploads[_last_part(value)])


def _last_part(path: object) -> str:
    return PureWindowsPath(str(path).strip()).name
