"""`init` and `schema`: the commands that give a new user examples and editor support."""

from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli.console import guarded, say, show_json
from cranedyn.errors import InputError

_PACKAGE = Path(__file__).parents[1]


def bundled_files() -> dict[Path, Path]:
    """The files that `init` copies, by their place in the new folder."""
    # A wheel holds the examples inside the package, and a checkout beside sim/.
    root = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
    examples = [
        path for folder in ("models", "scenarios") for path in sorted((root / folder).rglob("*")) if path.is_file()
    ]
    return {path.relative_to(root): path for path in examples} | {
        Path("cranedyn.schema.json"): _PACKAGE / "cranedyn.schema.json"
    }


def init(folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path()) -> None:
    """Copy the example models and scenarios into a folder. Existing files are not changed."""
    with guarded("The files copied so far are complete."):
        from cranedyn.files.writing import replacing

        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is not a folder. Give another name.")
        files = bundled_files()
        new = [place for place in files if not (folder / place).exists()]
        for place in new:
            with replacing(folder / place) as scratch:
                scratch.write_bytes(files[place].read_bytes())
        kept = f", and kept {len(files) - len(new)} that were there" if len(new) < len(files) else ""
        say(f"Copied {len(new)} files to {folder.resolve()}{kept}.")
        say(f"Try: cranedyn run {folder / 'scenarios' / 'hoist_lift.toml'}")


def schema() -> None:
    """Print the JSON Schema of models and scenarios, for editors."""
    from cranedyn.scenario.schema import json_schema

    show_json(json_schema())


COMMANDS = (init, schema)
