"""The vectors of a MAT file, however deep they lie: through scipy, or pymatreader for version 7.3."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cranedyn import limits
from cranedyn.errors import InputError
from cranedyn.files.channels import Channel
from cranedyn.files.workbooks import TOO_LARGE, UNPACKED_BYTES

_COMPRESSED = 15
_MOST_COLUMNS = 1000
_DATA_FIELDS = ("data", "values", "value", "y")
_NAME_FIELDS, _UNIT_FIELDS = ("name", "label"), ("unit", "units")


def matlab_channels(path: Path, data: bytes) -> list[Channel]:
    """Every real vector and every column of a matrix, named as MATLAB would: `run.Y(2).Data`, `log(:,3)`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of objects that cannot be read, which are left out.
            variables = _version_73(path) if data[512:516] == b"\x89HDF" else _older(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The readers raise many kinds on a damaged file.
        raise InputError(f"is not a sound MAT file ({str(error)[:80]}). Save it again, or export CSV.") from None
    channels = [found for name, value in variables.items() if name[:2] != "__" for found in _walk(value, (name,), {})]
    if not channels:
        raise InputError(
            "holds no vectors of numbers. Objects such as a timeseries or a table cannot be read: "
            "save their time and data as plain arrays."
        )
    return channels


def _older(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if data[126:128] in (b"IM", b"MI"):
        _check_unpacked(data, "<II" if data[126:128] == b"IM" else ">II")
    return dict(loadmat(io.BytesIO(data), simplify_cells=True))


def _check_unpacked(data: bytes, tag: str) -> None:
    """Each compressed variable starts with its own size, so scipy need not unpack it to tell."""
    at, total = 128, 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(tag, data, at)
        head = zlib.decompressobj().decompress(data[at + 8 : at + 1032], 8) if kind == _COMPRESSED else b""
        total += struct.unpack(tag, head)[1] if len(head) == 8 else size
        at += 8 + size
    if total > UNPACKED_BYTES:
        raise InputError(TOO_LARGE)


def _version_73(path: Path) -> dict[str, Any]:
    import h5py
    from pymatreader import read_mat

    sizes = []
    with h5py.File(path, "r") as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    if sum(sizes) > UNPACKED_BYTES:
        raise InputError(TOO_LARGE)
    return {name: _by_element(value) for name, value in sorted(read_mat(path, ignore_fields=["#subsystem#"]).items())}


def _by_element(value: Any) -> Any:
    """pymatreader gives an array of structures as one structure of lists."""
    if isinstance(value, list):
        return [_by_element(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    fields = {name: _by_element(entry) for name, entry in sorted(value.items())}
    lengths = {len(entry) if isinstance(entry, list) else 0 for entry in fields.values()}
    if len(lengths) == 1 and 0 not in lengths:
        return [dict(zip(fields, entries, strict=True)) for entries in zip(*fields.values(), strict=True)]
    return fields


def _walk(value: Any, path: tuple[str, ...], beside: dict[str, Any]) -> Iterator[Channel]:
    if len(path) > limits.NESTING:
        raise InputError(f"nests deeper than the limit of {limits.NESTING} levels. Flatten it.")
    if hasattr(value, "_fieldnames"):  # scipy leaves structures inside some cell arrays as objects.
        value = {name: getattr(value, name) for name in value._fieldnames}
    if isinstance(value, dict):
        texts = {name.lower(): entry for name, entry in value.items() if isinstance(entry, str)}
        for name, entry in value.items():
            yield from _walk(entry, (*path, name), texts if name.lower() in _DATA_FIELDS else {})
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        for at, entry in enumerate(value if isinstance(value, list) else value.ravel(order="F"), 1):
            yield from _walk(entry, (*path[:-1], f"{path[-1]}({at})", ""), {})
    elif isinstance(value, np.ndarray) and value.dtype.kind in "fiub" and value.size > 1 and value.ndim <= 2:
        path = tuple(filter(None, path))
        if value.ndim == 1:
            yield _channel(value, path, beside)
        elif min(value.shape) <= _MOST_COLUMNS:
            tall = value.shape[0] >= value.shape[1]
            for at, column in enumerate(value.T if tall else value, 1):
                index = f"(:,{at})" if tall else f"({at},:)"
                yield _channel(column, (*path[:-1], path[-1] + index), {})


def _channel(values: Any, path: tuple[str, ...], beside: dict[str, str]) -> Channel:
    """It also answers to the end of its path, to its structure, and to a name that is stored beside it."""
    title = next((beside[field] for field in _NAME_FIELDS if field in beside), "")
    unit = next((beside[field] for field in _UNIT_FIELDS if field in beside), "")
    whole = path[:-1] if path[-1].lower() in _DATA_FIELDS else ()
    aliases = [".".join(parts[at:]) for parts in (path, whole) for at in range(len(parts))]
    aliases += [title, *re.split(r"[/\\]", title.replace('"', ""))] if title else []
    # dSPACE's X.Data and Simulink's tout are in seconds.
    if re.search(r"(^|\.)X(\(\d+\))?\.Data$|^tout$", ".".join(path)):
        unit, aliases = unit or "s", [*aliases, "time"]
    return Channel(".".join(path), unit.strip(), tuple(aliases), path[:-1], 0, values, title.replace('"', ""))
