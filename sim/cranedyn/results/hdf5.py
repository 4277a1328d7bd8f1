"""The result file. docs/results.md describes the format."""

import os
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from cranedyn import limits
from cranedyn.errors import InputError, located
from cranedyn.files.writing import Deferring, replacing
from cranedyn.results.migration import completed_tables
from cranedyn.results.result import FAILED, Event, Result, Stop
from cranedyn.version import __version__

FORMAT_VERSION = 1
TEXT = h5py.string_dtype()
_EVENT = np.dtype([("time", "f8"), ("element", TEXT), ("event", TEXT)])
_STOP = np.dtype([("drive", TEXT), *((name, "f8") for name in Stop._fields[1:])])
_LIBRARIES = ("numpy", "scipy", "sympy", "numba", "h5py")
_GROUPS = ("signals", "summary", "cases", "outcomes")
_TABLES = ("events", "event_kinds", "stops")
_MOST_ATTACHED = 4000
"""A scale lists its datasets in an attribute of at most 64 kB. The summary gets half, to leave room for signals."""
_FileIdentity = tuple[int, int, int]
"""A file's inode, size and time of writing. They tell it from a later file of the same name."""


def write_result(result: Result, path: str | os.PathLike[str]) -> Path:
    """Write a result to an HDF5 file. The file is written completely or not at all.

    Args:
        result: A run or a sweep.
        path: The file to write. Missing folders are made.

    Returns:
        The path that was written. A failed run never replaces a good file, and goes to `<name>.failed.h5` instead.

    Raises:
        InputError: If the path is a folder or a device.
        StorageError: If the file cannot be written. Any earlier file there is unchanged.
    """
    target = destination(Path(path), result.status)
    with writing(target, result) as file:
        for group in _GROUPS:
            for name, values in getattr(result, group).items():
                add_dataset(file, group, name, result.units.get(name), data=values)
    return target


def destination(path: Path, status: str) -> Path:
    """Return where a result goes. A failed run may replace only another failed run."""
    if status != FAILED or not path.is_file():
        return path
    try:
        with _opened(path) as (file, _):
            if file.attrs["status"] == FAILED:
                return path
    except InputError:
        pass
    return path.with_name(f"{path.stem}.failed{path.suffix}")


@contextmanager
def creating(path: Path, within: Path | None = None) -> Iterator[h5py.File]:
    """Open an empty HDF5 file, which replaces `path` only when it is complete."""
    with replacing(path, within=within) as scratch, Deferring(scratch) as stream, h5py.File(stream, "w") as file:
        yield file


@contextmanager
def writing(path: Path, head: Result, within: Path | None = None) -> Iterator[h5py.File]:
    """Open a new result file that holds all of `head` except its signals, summary, cases and outcomes."""
    with creating(path, within) as file:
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
        for name, rows, row_type in (("events", head.events, _EVENT), ("stops", head.stops, _STOP)):
            # Each table is its own scale, since netCDF's readers want one for every axis in the file.
            file.create_dataset(name, data=np.array([tuple(row) for row in rows], row_type)).make_scale(name)
        # A dataset of its own, so that programs which unpack the table's three columns keep working.
        kinds = np.array([event.kind for event in head.events], object)
        file.create_dataset("event_kinds", data=kinds, dtype=TEXT).dims[0].attach_scale(file["events"])
        inputs = file.create_group("inputs")
        inputs.create_dataset("scenario", data=head.inputs, dtype=TEXT)
        inputs.attrs.update(_versions() | dict(head.versions))
        for group in ("signals", "summary"):
            file.create_group(group, track_order=True)
        yield file


def add_dataset(file: h5py.File, group: str, name: str, unit: str | None, **content: object) -> h5py.Dataset:
    """Add a dataset with its unit. Its dimension scales are the case and the time, which netCDF readers need."""
    if group not in file:
        file.create_group(group, track_order=True)
    if "data" in content and np.asarray(content["data"]).dtype.kind in "UO":
        content = {"data": np.asarray(content["data"], object), "dtype": TEXT}
    dataset = file[group].create_dataset(name, **content)
    if unit is not None:
        dataset.attrs["units"] = unit
    if group == "signals":
        _attach(dataset, dataset.ndim - 1, file["time"], _MOST_ATTACHED)
    if dataset.ndim == 1 + (group == "signals"):
        if "case" not in file:
            file.create_dataset("case", data=np.arange(len(dataset))).make_scale("case")
        _attach(dataset, 0, file["case"], _MOST_ATTACHED // 2 if group == "summary" else _MOST_ATTACHED)
    return dataset


def _attach(dataset: h5py.Dataset, axis: int, scale: h5py.Dataset, most: int) -> None:
    if "REFERENCE_LIST" not in scale.attrs or scale.attrs.get_id("REFERENCE_LIST").shape[0] < most:
        dataset.dims[axis].attach_scale(scale)


def read_result(path: str | os.PathLike[str], *, lazy: bool = False) -> Result:
    """Read a result file of this or any earlier release.

    Args:
        path: A file that `cranedyn run` or `write_result` wrote.
        lazy: Whether to read each dataset only when it is asked for, which suits large sweeps.

    Returns:
        The run or the sweep, in SI units.

    Raises:
        InputError: If the file is missing, damaged or from a later release. A lazy result also raises it when its
            file has been replaced, so that two runs are never mixed.
    """
    source = Path(path)
    with _opened(source) as (file, identity):
        tables: dict[str, Any] = {}
        units: dict[str, str] = {}
        for group in _GROUPS:
            datasets = dict(file[group].items()) if group in file else {}
            units |= {name: str(data.attrs["units"]) for name, data in datasets.items() if "units" in data.attrs}
            tables[group] = (
                _OnDisk(source.resolve(), identity, group, list(datasets))
                if lazy
                else {name: _values(data) for name, data in datasets.items()}
            )
        found = completed_tables({name: _values(file[name]) for name in _TABLES if name in file})
        rows = zip(found["events"].tolist(), found["event_kinds"], strict=True)
        return Result(
            title=str(file.attrs["title"]),
            status=str(file.attrs["status"]),
            message=str(file.attrs["message"]),
            time=_values(file["time"]),
            units=units,
            events=[Event(time, element.decode(), wording.decode(), kind) for (time, element, wording), kind in rows],
            stops=[Stop(drive.decode(), *values) for drive, *values in found["stops"].tolist()],
            source=_values(file["inputs/scenario"]),
            versions={name: str(version) for name, version in file["inputs"].attrs.items()},
            **tables,
        )


def summary_rows(result: Result, name: str, cases: slice) -> Any:
    """Return a sweep's summary value for a range of cases. Of a lazy result, only that range is read."""
    return result.summary.rows(name, cases) if isinstance(result.summary, _OnDisk) else result.summary[name][cases]


class _OnDisk(Mapping[str, Any]):
    """A group's datasets, read on demand."""

    def __init__(self, path: Path, identity: _FileIdentity, group: str, names: list[str]) -> None:
        self._path, self._identity, self._group, self._names = path, identity, group, dict.fromkeys(names)

    def __getitem__(self, name: str) -> Any:
        self._names[name]
        with _opened(self._path, self._identity) as (file, _):
            return _values(file[self._group][name])

    def rows(self, name: str, cases: slice) -> Any:
        """A dataset of numbers for a range of cases."""
        self._names[name]
        with _opened(self._path, self._identity) as (file, _):
            return file[self._group][name][cases]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@contextmanager
def _opened(path: Path, expected: _FileIdentity | None = None) -> Iterator[tuple[h5py.File, _FileIdentity]]:
    with located(path):
        if not path.is_file():
            raise InputError("no such file. Check the path, or make the result with `cranedyn run`.")
        try:
            # Given a path, HDF5 would refuse a file that is locked, or is open here with other settings.
            with path.open("rb") as stream:
                facts = os.fstat(stream.fileno())
                identity = facts.st_ino, facts.st_size, facts.st_mtime_ns
                if expected not in (None, identity):
                    raise InputError("has been replaced or changed since it was read lazily. Read it again.")
                if not _is_hdf5(stream, facts.st_size):
                    raise InputError("is not an HDF5 file. Give a result that `cranedyn run` wrote.")
                with h5py.File(stream, "r") as file:
                    _check_format(file)
                    yield file, identity
        except InputError:
            raise
        except PermissionError:
            raise InputError("cannot be read: permission denied.") from None
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, OverflowError):
            raise InputError("is truncated or damaged. Copy it again, or repeat the run.") from None


def _is_hdf5(stream: BinaryIO, size: int) -> bool:
    """The signature stands at byte 0, or behind a user block of 512, 1024, 2048... bytes."""
    for offset in (0, *(2**power for power in range(9, size.bit_length()))):
        stream.seek(offset)
        if stream.read(8) == b"\x89HDF\r\n\x1a\n":
            return True
    return False


def _check_format(file: h5py.File) -> None:
    version = file.attrs.get("format_version")
    if isinstance(version, np.integer) and version > FORMAT_VERSION:
        raise InputError(f"has format version {version}, from a later release. Upgrade cranedyn.")
    if not isinstance(version, np.integer) or str(file.attrs.get("program")) != "cranedyn":
        raise InputError("is HDF5, but not a cranedyn result. Give a file that `cranedyn run` wrote.")


def _values(dataset: h5py.Dataset) -> Any:
    if dataset.size > limits.VALUES_IN_MEMORY:
        raise InputError(f"{dataset.name} is past the limit of {limits.VALUES_IN_MEMORY} values. Slice it with h5py.")
    values = dataset.asstr()[()] if h5py.check_string_dtype(dataset.dtype) else dataset[()]
    return float(values) if isinstance(values, np.floating) else values


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in _LIBRARIES}
