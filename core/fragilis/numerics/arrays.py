"""Array types, and the form that they take in JSON."""

import base64
import math
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray


def _to_json(value: Any) -> Any:
    """Texts are a list. Numbers are an object: readable when few, else little-endian doubles in base64."""
    if isinstance(value, tuple):
        return list(value)
    array = np.asarray(value, dtype="<f8")
    if array.size > _LONGEST_READABLE:
        return {"shape": list(array.shape), "base64": base64.b64encode(array.tobytes()).decode()}
    values = [item if math.isfinite(item) else str(item) for item in array.ravel().tolist()]
    return {"shape": list(array.shape), "values": values}


def _from_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | tuple):
        return value
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return tuple(value)
    try:
        if "base64" in value:
            flat = np.frombuffer(base64.b64decode(value["base64"], validate=True), dtype="<f8")
        else:
            flat = np.array([float(item) for item in value["values"]])
        return flat.astype(np.float64).reshape(value["shape"])
    except (KeyError, TypeError) as error:
        raise ValueError("expected an array") from error


class _InJson:
    """Tells pydantic how to store an array, without importing it at start-up."""

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(
            _from_json, serialization=core_schema.plain_serializer_function_ser_schema(_to_json)
        )


_LONGEST_READABLE = 64
FloatArray: TypeAlias = Annotated[NDArray[np.floating[Any]], _InJson]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
Cells: TypeAlias = Annotated[NDArray[np.floating[Any]] | tuple[str, ...], _InJson]


def floats(values: object) -> FloatArray:
    """Anything that numpy takes for numbers. None becomes NaN."""
    return np.asarray(values, dtype=np.float64)


def empty() -> FloatArray:
    return np.empty(0)


def log(values: ArrayLike) -> FloatArray:
    """The natural logarithm, with ln 0 = -inf and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(floats(values))


def ratio(top: ArrayLike, bottom: ArrayLike) -> FloatArray:
    """A quotient that is infinite or NaN, with no warning, where the divisor is zero."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return floats(floats(top) / floats(bottom))
