"""The cache of compiled kernels. It is disposable: whatever goes wrong here costs only time.

Numba chooses the folder, and turns machine code into data and back. The files are our own, since
Numba's watch only the kernel's own source, have no checksum, and come with an index that is
written first, so that after a failed write it can point at old code.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from netrevloc._util.kernel_inputs import compiled_from

_TOOLS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any, options: Mapping[str, Any]) -> None:
        super().__init__(function)
        self._cache_file = _Entries(Path(self.cache_path), function, options)
        # Note the sources now, as they were imported: an upgrade may come before the first call.
        compiled_from(function, ())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # Whatever the reason, compiling again is the cure.
            # Numba would first load all that compiling needs. Finished code needs only its runtime.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _Entries:
    """A file for each key, which is Numba's: the arguments' types first, then the processor.

    A file opens with a seal, a digest of its content and of all that was compiled into it. So one
    test finds both a damaged entry and an outdated one, before any of it is unpickled.
    """

    def __init__(self, folder: Path, function: Any, options: Mapping[str, Any]) -> None:
        self._folder, self._function, self._options = folder, function, options
        self._name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"

    def load(self, key: tuple[Any, ...]) -> Any:
        stored = self._path(key).read_bytes()
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        return pickle.loads(content) if seal == self._seal(key, content) else None

    def save(self, key: tuple[Any, ...], data: Any) -> None:
        content, draft = dumps(data), self._folder / f"{uuid.uuid4().hex}.unfinished"
        try:
            draft.write_bytes(self._seal(key, content) + content)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}-*.kernel"):
            path.unlink(missing_ok=True)

    def _path(self, key: tuple[Any, ...]) -> Path:
        digest = hashlib.sha256(ascii((_TOOLS, key)).encode()).hexdigest()
        return self._folder / f"{self._name}-{digest[:16]}.kernel"

    def _seal(self, key: tuple[Any, ...], content: bytes) -> bytes:
        inputs = (_TOOLS, self._options, key, compiled_from(self._function, key[0]))
        return hashlib.sha256(ascii(inputs).encode() + content).digest()
