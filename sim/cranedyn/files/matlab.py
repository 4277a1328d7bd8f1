"""The channels of a MAT file: its vectors and the columns of its matrices, however deep they lie."""

import re
import warnings
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from cranedyn import limits
from cranedyn.errors import InputError, library_errors
from cranedyn.files.blocks import TOO_MANY_COLUMNS
from cranedyn.files.channels import Channel, Vector
from cranedyn.files.mat_variables import TOO_DEEP, MatlabObject, read_variables
from cranedyn.files.workbooks import UNPACKED_BYTES

_MOST_COLUMNS = 1000
_DATA_FIELDS = ("data", "values", "value", "y")
_NAME_FIELDS, _UNIT_FIELDS = ("name", "label", "signalname"), ("unit", "units")
_SAVE_AS_ARRAYS = "Save its time and its data as plain vectors."


def matlab_channels(data: bytes) -> list[Channel]:
    """Return every real vector and every column of a matrix, named as in MATLAB: `run.Y(2).Data`, `log(:,3)`.

    An object is a channel of no length, which explains itself when it is read.
    """
    with library_errors("is not a sound MAT file", "Save it again, or export CSV."), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scipy warns of objects, which are dealt with here.
        variables = read_variables(data, UNPACKED_BYTES)
    variables = {name: value for name, value in variables.items() if name[:2] != "__" and name != "None"}
    channels = list(islice(_walk(variables, (), {}), limits.COLUMNS + 1))
    if len(channels) > limits.COLUMNS:
        raise InputError(TOO_MANY_COLUMNS)
    if not any(map(len, channels)):
        if channels:
            raise InputError(f'"{channels[0].name}" is {channels[0].title}, which cannot be read. {_SAVE_AS_ARRAYS}')
        raise InputError("holds no vectors of numbers. Save the time and the data as plain vectors.")
    return channels


def _walk(value: Any, path: tuple[str, ...], beside: Mapping[str, str]) -> Iterator[Channel]:
    """`beside` holds the texts that describe the value, such as its unit."""
    if len(path) > limits.NESTING:
        raise InputError(TOO_DEEP)
    if hasattr(value, "_fieldnames"):  # scipy leaves the structures inside some cell arrays as objects.
        value = {name: getattr(value, name) for name in value._fieldnames}
    if type(value).__name__ == "MatlabOpaque":
        value = MatlabObject("")
    if isinstance(value, MatlabObject):
        yield _object(value, tuple(filter(None, path)))
    elif isinstance(value, dict):
        for name, entry in value.items():
            # catman describes Channel_2_Data in the structure Channel_2_Header.
            header = value.get(name.removesuffix("_Data") + "_Header") if name.endswith("_Data") else None
            texts = header if isinstance(header, dict) else value if path and name.lower() in _DATA_FIELDS else {}
            yield from _walk(entry, (*path, name), {k.lower(): v for k, v in texts.items() if isinstance(v, str)})
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        for at, entry in enumerate(value if isinstance(value, list) else value.ravel(order="F"), 1):
            yield from _walk(entry, (*path[:-1], f"{path[-1]}({at})", ""), {})
    elif isinstance(value, np.ndarray) and value.dtype.kind in "fiub" and value.size > 1 and value.ndim <= 2:
        path = tuple(filter(None, path))
        if value.ndim == 1:
            yield _vector(value, path, beside)
        elif min(value.shape) <= _MOST_COLUMNS:
            tall = value.shape[0] >= value.shape[1]
            for at, column in enumerate(value.T if tall else value, 1):
                index = f"(:,{at})" if tall else f"({at},:)"
                yield _vector(column, (*path[:-1], path[-1] + index), {})


def _object(value: MatlabObject, path: tuple[str, ...]) -> Channel:
    title = " ".join(filter(None, ("a MATLAB", value.kind, "object")))

    def refuse() -> NoReturn:
        raise InputError(f"is {title}, which cannot be read. {_SAVE_AS_ARRAYS}")

    return Vector(name=".".join(path), unit="", aliases=path[-1:], title=title, length=0, load=refuse)


def _vector(values: NDArray[Any], path: tuple[str, ...], beside: Mapping[str, str]) -> Channel:
    """A vector also answers to the end of its path, to its structure, and to a name that is stored beside it."""
    title = next((beside[field] for field in _NAME_FIELDS if field in beside), "").replace('"', "").strip()
    unit = next((beside[field] for field in _UNIT_FIELDS if field in beside), "").strip()
    structure = path[:-1] if path[-1].lower() in _DATA_FIELDS else ()
    aliases = [".".join(parts[at:]) for parts in (path, structure) for at in range(len(parts))]
    aliases += [title, *re.split(r"[/\\]", title)] if title else []
    name = ".".join(path)
    if re.search(r"(^|\.)X(\(\d+\))?\.Data$|^tout$", name):  # dSPACE's X.Data and Simulink's tout are in seconds.
        unit, aliases = unit or "s", [*aliases, "time"]
    return Vector(
        name=name, unit=unit, aliases=(*aliases,), home=path[:-1], title=title, length=len(values), load=lambda: values
    )
