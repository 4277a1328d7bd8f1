"""A study's load cases as ordinary scenario files, each at its worst point."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import tomlkit

from cranedyn.design.case import OWN
from cranedyn.design.cases import WORKING_CYCLE
from cranedyn.design.running import Outcome
from cranedyn.design.study import Study
from cranedyn.errors import InputError
from cranedyn.files.documents import Document, plain_key, read_document
from cranedyn.files.writing import write_text
from cranedyn.scenario.documents import MODEL_KEYS
from cranedyn.scenario.merging import merged

_MARK = "# A load case, written by `cranedyn design`. It is overwritten for as long as this line stands."
_OF_THE_STUDY = ("design.drop", "design.change", "design.scenarios", "design.duty_file", "design.load_chart")
_ONE_CYCLE = "# This is one cycle. For the mechanism group, raise each count to the cycles in the machine's life.\n"


def write_cases(study: Study, folder: Path, overrides: Mapping[str, object] | None = None) -> list[Path]:
    """Write one file for each case, and a duty for each working cycle. Return their paths.

    The files name the model's file, with the `overrides` that were made to it.
    A study of a scenario, or of a model in memory with `overrides` left out, gives files that stand alone.
    """
    model = _model_path(study, folder) if overrides is not None else None
    documents, file_names, taken, present = {}, {}, set[str](), {line.id for line in study.lines}
    for outcome in study.cases:
        if outcome.case and outcome.case.kind != OWN:
            # A case that has changed the machine itself cannot name the model's file.
            named = model if _element_count(outcome.case.model) == _element_count(study.plans[0].document) else None
            path = _path(folder, outcome.name, taken)
            documents[path], file_names[outcome.name] = _scenario(outcome, present, named, overrides or {}), path.name
    for cycle in study.cycles:
        if cycle.moves and cycle.sizings:
            name = f"{cycle.outcome.drive} {WORKING_CYCLE}" if len(study.model.drives) > 1 else WORKING_CYCLE
            documents[_path(folder, name, taken)] = {
                "title": f"{study.model.title}: {name}",
                "runs_per_hour": len(cycle.moves) * cycle.sizings[0].cycles_per_hour,
                "run": [{"scenario": file_names[move.name], "count": 1} for move in cycle.moves],
            }
    for path in documents:
        if path.exists() and not (path.is_file() and path.read_bytes().startswith(_MARK.encode())):
            raise InputError(f"{path}: exists, and is not a written case. Move it, or choose another folder.")
    for path, document in documents.items():
        write_text(path, f"{_MARK}\n{_ONE_CYCLE if 'run' in document else ''}{_toml(document)}")
    return list(documents)


def _element_count(machine: Document) -> int:
    return sum(map(len, machine["drive"].values()))


def _scenario(outcome: Outcome, present: set[str], model: str | None, overrides: Mapping[str, object]) -> Document:
    assert outcome.case
    tables = outcome.case.tables_at(outcome.worst.point if outcome.worst else 0)
    absent = outcome.case.unjudged - present
    waived = [name for name in tables["checks"]["waived"] if name not in absent]
    tables |= {"checks": tables["checks"] | {"waived": waived}}
    if model is None:
        return merged(outcome.case.model, tables)
    own = set(map(plain_key, tables["set"]))
    # What the case sets in its own tables has the overrides in it already.
    own |= {f"{name}.{key}" for name in ("checks", "solver") for key in tables[name]}
    values = {key: value for key, value in overrides.items() if plain_key(key) not in (*own, *_OF_THE_STUDY)}
    return {"model": model} | tables | {"set": values | tables["set"]}


def _model_path(study: Study, folder: Path) -> str | None:
    path = Path(study.model.source)
    if path.suffix.lower() != ".toml" or not set(map(plain_key, read_document(path))) <= set(MODEL_KEYS):
        return None
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive of Windows.
        return path.resolve().as_posix()


def _path(folder: Path, name: str, taken: set[str]) -> Path:
    stem = re.sub(r"\W+", "_", name.casefold()).strip("_")[:100]
    while stem in taken:
        stem += "_"
    taken.add(stem)
    return folder / f"{stem}.toml"


def _toml(document: Document) -> str:
    """Return a document as a person would write it, with a step's commands on one line."""
    steps = [dict(step) for step in document.get("step", ())]
    for step in (step for step in steps if "commands" in step):
        commands, step["commands"] = step["commands"], tomlkit.inline_table()
        step["commands"].update(commands)
    return tomlkit.dumps({name: table for name, table in (document | {"step": steps}).items() if table not in ({}, [])})
