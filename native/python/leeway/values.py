"""Values on their way to and from the core."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class Record(dict[str, Any]):
    """A dictionary whose keys are attributes too: `report.passed` is `report["passed"]`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def record(text: str) -> Record:
    found: Record = json.loads(text, object_hook=Record)
    return found


def plain(value: Any) -> Any:
    """What JSON can hold. NaN and infinity become text, so that the core names their field."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def dumps(value: Any) -> str:
    return json.dumps(plain(value))


def numbers(vector: ArrayLike) -> list[float]:
    listed: list[float] = np.asarray(vector, dtype=np.float64).ravel().tolist()
    return listed


def unpacked(buffer: bytes, *shape: int) -> Array:
    """It cannot be written to, as a change would not reach the plan."""
    return np.frombuffer(buffer, dtype=np.float64).reshape(shape)
