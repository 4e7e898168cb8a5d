"""What goes into a kernel's machine code, found by following the names that it uses."""

import hashlib
from collections.abc import Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, NoneType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

_CONSTANTS = (int, float, complex, str, bytes, NoneType, np.generic, np.dtype)


def compiled_from(kernel: FunctionType, argument_types: Any) -> list[str]:
    """Facts that change whenever the kernel must be compiled again for these arguments."""
    walk = _Walk(_package(kernel))
    return [*walk.function(kernel, is_kernel=True), *walk.value(argument_types, [])]


class _Walk:
    def __init__(self, package: str) -> None:
        self._package = package
        self._seen: set[object] = set()

    def function(self, function: FunctionType, is_kernel: bool) -> Iterator[str]:
        yield function.__qualname__
        if function in self._seen:
            return
        self._seen.add(function)
        yield _source_digest(function)
        names = _names_in(function.__code__)
        if not is_kernel and function.__code__.co_filename not in self._seen:
            # A plain helper's native form is written elsewhere in its file, from any name there.
            self._seen.add(function.__code__.co_filename)
            names += [name for name in function.__globals__ if not name.startswith("__")]
        yield from self._members(function.__globals__, names)
        enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
        yield from self.value((function.__defaults__, enclosed), names)

    def value(self, value: Any, names: list[str]) -> Iterator[str]:
        """`names` are those that the code may look up in a module."""
        if is_jitted(value):
            yield from self.function(value.py_func, is_kernel=True)
        elif isinstance(value, FunctionType) and _package(value) == self._package:
            yield from self.function(value, is_kernel=False)
        elif isinstance(value, ModuleType):
            yield value.__name__
            if value.__name__.partition(".")[0] == self._package:
                visit = (value, tuple(names))
                if visit not in self._seen:
                    self._seen.add(visit)
                    yield from self._members(vars(value), names)
        elif isinstance(value, tuple | types.BaseTuple):
            # Fields are compiled to positions, and a type's name does not show their order.
            yield ascii(getattr(value, "_fields" if isinstance(value, tuple) else "fields", ()))
            for item in value:
                yield from self.value(item, names)
        elif isinstance(value, np.ndarray):
            yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, (*_CONSTANTS, Enum, types.Type)):
            yield ascii(value)
        elif isinstance(value, type):
            members = list(value) if issubclass(value, Enum) else ()
            shape = [getattr(value, name, ()) for name in ("_fields", "_field_defaults")]
            yield ascii((value, members, shape))
        else:  # Such as a function of NumPy's, whose version counts instead.
            yield getattr(value, "__name__", "")

    def _members(self, namespace: dict[str, Any], names: list[str]) -> Iterator[str]:
        for name in names:
            if name in namespace:
                yield name
                yield from self.value(namespace[name], names)


def _names_in(code: CodeType) -> list[str]:
    """The globals and attributes that the code uses, also in its inner functions."""
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*code.co_names, *(name for one in inner for name in _names_in(one))]


def _package(function: FunctionType) -> str:
    return str(function.__module__).partition(".")[0]


@cache
def _source_digest(function: FunctionType) -> str:
    """Of the function's whole file, as it was when first asked for."""
    return hashlib.sha256(Path(function.__code__.co_filename).read_bytes()).hexdigest()
