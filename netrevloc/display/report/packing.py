"""Arrays as compact text for the page. `assets/unpack.js` is the other half."""

import base64
import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Small arrays stay uncompressed, so that a small page is complete as soon as it has loaded.
_COMPRESS_FROM = 50_000


def pack_integers(values: NDArray[Any]) -> dict[str, Any]:
    """Neighbours are alike, so their differences are stored."""
    steps = np.diff(values.astype(np.int64), prepend=0).astype("<i4")
    return _packed("integers", _by_byte(steps), by_byte=True)


def pack_floats(values: NDArray[Any]) -> dict[str, Any]:
    """Every bit is kept. A few repeated values compress best as they are, and others by byte."""
    values = values.astype("<f8")
    sample = values[:20_000]
    by_byte = len(zlib.compress(_by_byte(sample), 1)) < len(zlib.compress(sample.tobytes(), 1))
    return _packed("floats", _by_byte(values) if by_byte else values.tobytes(), by_byte)


def pack_texts(values: list[str]) -> dict[str, Any]:
    return _packed("texts", json.dumps(values, separators=(",", ":")).encode(), by_byte=False)


def _by_byte(values: NDArray[Any]) -> bytes:
    """All first bytes, then all second bytes, and so on."""
    return values.view(np.uint8).reshape(-1, values.itemsize).T.tobytes()


def _packed(kind: str, content: bytes, by_byte: bool) -> dict[str, Any]:
    deflated = len(content) >= _COMPRESS_FROM
    text = base64.b64encode(zlib.compress(content) if deflated else content).decode()
    return {"packed": kind, "byByte": by_byte, "deflated": deflated, "bytes": text}
