"""The result file. docs/results.md describes the format."""

import os
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cranedyn import limits
from cranedyn.errors import InputError, located
from cranedyn.files.writing import Deferring, replacing
from cranedyn.results.result import FAILED, Event, Result
from cranedyn.version import __version__

FORMAT_VERSION = 1
TEXT = h5py.string_dtype()
_EVENT = np.dtype([("time", "f8"), ("element", TEXT), ("event", TEXT)])
_LIBRARIES = ("numpy", "scipy", "sympy", "numba", "h5py")
_GROUPS = ("signals", "summary", "cases", "outcomes")


def write_result(result: Result, path: str | os.PathLike[str]) -> Path:
    """Write a result whole or not at all, and return where it went.

    A failed run never replaces a good file: it goes to `<name>.failed.h5` instead.
    """
    target = destination(Path(path), result.status)
    with writing(target, result) as file:
        for group in _GROUPS:
            for name, values in getattr(result, group).items():
                add_dataset(file, group, name, result.units.get(name), data=values)
    return target


def destination(path: Path, status: str) -> Path:
    """`path`, unless a failed run would overwrite anything there but another failed run."""
    if status != FAILED or not path.is_file():
        return path
    try:
        with _opened(path) as file:
            if file.attrs["status"] == FAILED:
                return path
    except InputError:
        pass
    return path.with_name(f"{path.stem}.failed{path.suffix}")


@contextmanager
def creating(path: Path) -> Iterator[Any]:
    """An empty HDF5 file that takes the place of `path` only once it is whole."""
    with replacing(path) as scratch, Deferring(scratch) as stream, h5py.File(stream, "w") as file:
        yield file


@contextmanager
def writing(path: Path, head: Result) -> Iterator[Any]:
    """A new file with everything of `head` but its four tables of datasets."""
    with creating(path) as file:
        file.attrs.update(
            format_version=FORMAT_VERSION,
            program="cranedyn",
            version=__version__,
            title=head.title.replace("\0", ""),
            status=head.status,
            message=head.message,
        )
        time = file.create_dataset("time", data=head.time)
        time.attrs["units"] = "s"
        time.make_scale("time")
        file.create_dataset("events", data=np.array([tuple(event) for event in head.events], _EVENT))
        inputs = file.create_group("inputs")
        inputs.create_dataset("scenario", data=head.inputs, dtype=TEXT)
        inputs.attrs.update(_versions() | dict(head.versions))
        for group in ("signals", "summary"):
            file.create_group(group, track_order=True)
        yield file


def add_dataset(file: Any, group: str, name: str, unit: str | None, **content: Any) -> Any:
    """A dataset with its unit, and for a signal the time as its dimension scale."""
    if group not in file:
        file.create_group(group, track_order=True)
    if "data" in content and np.asarray(content["data"]).dtype.kind in "UO":
        content = {"data": np.asarray(content["data"], object), "dtype": TEXT}
    dataset = file[group].create_dataset(name, **content)
    if unit is not None:
        dataset.attrs["units"] = unit
    if group == "signals":
        dataset.dims[dataset.ndim - 1].attach_scale(file["time"])
    return dataset


def read_result(path: str | os.PathLike[str], *, lazy: bool = False) -> Result:
    """Read a result file. If `lazy`, each dataset is read only when it is asked for, which suits large sweeps."""
    source = Path(path)
    with _opened(source) as file:
        tables: dict[str, Any] = {}
        units: dict[str, str] = {}
        for group in _GROUPS:
            datasets = dict(file[group].items()) if group in file else {}
            units |= {name: str(data.attrs["units"]) for name, data in datasets.items() if "units" in data.attrs}
            tables[group] = (
                _OnDisk(source, group, list(datasets))
                if lazy
                else {name: _values(data) for name, data in datasets.items()}
            )
        events = [Event(float(time), who.decode(), what.decode()) for time, who, what in _values(file["events"])]
        return Result(
            title=str(file.attrs["title"]),
            status=str(file.attrs["status"]),
            message=str(file.attrs["message"]),
            time=_values(file["time"]),
            units=units,
            events=events,
            source=_values(file["inputs/scenario"]),
            versions={name: str(version) for name, version in file["inputs"].attrs.items()},
            **tables,
        )


class _OnDisk(Mapping[str, Any]):
    """A group's datasets, read on demand."""

    def __init__(self, path: Path, group: str, names: list[str]) -> None:
        self._path, self._group, self._names = path, group, dict.fromkeys(names)

    def __getitem__(self, name: str) -> Any:
        self._names[name]
        with _opened(self._path) as file:
            return _values(file[self._group][name])

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with located(path):
        if not path.is_file():
            raise InputError("no such file. Check the path, or make the result with `cranedyn run`.")
        try:
            if not h5py.is_hdf5(path):
                raise InputError("is not an HDF5 file. Give a result that `cranedyn run` wrote.")
            with h5py.File(path, "r", locking=False) as file:
                version = file.attrs.get("format_version")
                if isinstance(version, np.integer) and version > FORMAT_VERSION:
                    raise InputError(f"has format version {version}, from a later release. Upgrade cranedyn.")
                if not isinstance(version, np.integer) or str(file.attrs.get("program")) != "cranedyn":
                    raise InputError("is HDF5, but not a cranedyn result. Give a file that `cranedyn run` wrote.")
                yield file
        except InputError:
            raise
        except PermissionError:
            raise InputError("cannot be read: permission denied.") from None
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError):
            raise InputError("is truncated or damaged. Copy it again, or repeat the run.") from None


def _values(dataset: Any) -> Any:
    if dataset.size > limits.VALUES_IN_MEMORY:
        raise InputError(f"{dataset.name} is past the limit of {limits.VALUES_IN_MEMORY} values. Slice it with h5py.")
    values = dataset.asstr()[()] if h5py.check_string_dtype(dataset.dtype) else dataset[()]
    return float(values) if isinstance(values, np.floating) else values


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in _LIBRARIES}
