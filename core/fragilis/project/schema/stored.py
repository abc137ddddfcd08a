"""What every stored type is made of: arrays, IMs, notices, and the way to and from the program's values."""

import base64
import math
from collections.abc import Callable
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer, PlainValidator, WithJsonSchema
from typing_extensions import TypeAliasType

from fragilis.model.intensity import IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy
from fragilis.model.quantity import Quantity
from fragilis.numerics.arrays import Cells, FloatArray
from fragilis.options import Options

_LONGEST_READABLE = 64

_ARRAY_SCHEMA = {
    "description": (
        "Numbers as values, with 'nan', 'inf' and '-inf' as texts, or as little-endian doubles in base64."
    ),
    "type": "object",
    "properties": {
        "shape": {"type": "array", "items": {"type": "integer"}},
        "values": {"type": "array", "items": {"type": ["number", "string"]}},
        "base64": {"type": "string"},
    },
    "required": ["shape"],
    "additionalProperties": False,
}


def array_to_json(value: Any) -> dict[str, Any]:
    """Readable when the numbers are few."""
    array = np.asarray(value, dtype="<f8")
    if array.size > _LONGEST_READABLE:
        return {"shape": list(array.shape), "base64": base64.b64encode(array.tobytes()).decode()}
    values = [item if math.isfinite(item) else str(item) for item in array.ravel().tolist()]
    return {"shape": list(array.shape), "values": values}


def array_from_json(value: Any) -> FloatArray:
    if isinstance(value, np.ndarray):
        return value
    try:
        if "base64" in value:
            flat = np.frombuffer(base64.b64decode(value["base64"], validate=True), dtype="<f8")
        else:
            flat = np.array([float(item) for item in value["values"]])
        return flat.astype(np.float64).reshape(value["shape"])
    except (KeyError, TypeError) as error:
        raise ValueError("expected an array") from error


def _cells_from_json(value: Any) -> Cells:
    is_words = isinstance(value, list | tuple) and all(isinstance(item, str) for item in value)
    return tuple(value) if is_words else array_from_json(value)


def _cells_to_json(cells: Cells) -> Any:
    return list(cells) if isinstance(cells, tuple) else array_to_json(cells)


Array = TypeAliasType(
    "Array",
    Annotated[
        Any, PlainValidator(array_from_json), PlainSerializer(array_to_json), WithJsonSchema(_ARRAY_SCHEMA)
    ],
)
StoredCells = Annotated[
    Any,
    PlainValidator(_cells_from_json),
    PlainSerializer(_cells_to_json),
    WithJsonSchema({"anyOf": [{"type": "array", "items": {"type": "string"}}, _ARRAY_SCHEMA]}),
]
# Options and choices are stored by their names, which are those of the command line's flags.
Settings = Annotated[
    dict[str, Any], BeforeValidator(lambda value: value.model_dump() if isinstance(value, Options) else value)
]


def _value_of(part: Any) -> Any:
    if isinstance(part, Stored):
        return part.made()
    if isinstance(part, list):
        return tuple(_value_of(item) for item in part)
    return {key: _value_of(item) for key, item in part.items()} if isinstance(part, dict) else part


class Stored(BaseModel):
    """One object of the file. Its fields are read from, and passed to, those of the type that it ``makes``.

    Where that type renames a field, rename it here too, and keep the file's key as its alias.
    """

    model_config = ConfigDict(
        extra="forbid",
        from_attributes=True,
        validate_by_name=True,
        serialize_by_alias=True,
        ser_json_inf_nan="strings",
        defer_build=True,
    )
    makes: ClassVar[Callable[..., Any]]

    def parts(self) -> dict[str, Any]:
        return {name: _value_of(part) for name, part in self}

    def made(self) -> Any:
        return type(self).makes(**self.parts())


class StoredMeasure(Stored):
    """An intensity measure. What is not stated is empty."""

    makes = IntensityMeasure
    kind: str = ""
    periods: list[float] = []
    unit: str = ""
    alpha: float | None = None
    name: str = ""


class StoredRemedy(Stored):
    """A change of options, or of the choices by which an input is read."""

    makes = Remedy
    label: str
    changes: dict[str, bool | str | float] = {}
    input: str = ""


class StoredNotice(Stored):
    """A note or a caution."""

    makes = Notice
    kind: Annotated[
        str,
        BeforeValidator(lambda kind: kind.name.lower() if isinstance(kind, Kind) else kind),
        WithJsonSchema({"enum": [kind.name.lower() for kind in Kind]}),
    ]
    cause: str
    effect: str = ""
    advice: str = ""
    states: list[str] = []
    remedy: StoredRemedy | None = None
    other_remedy: StoredRemedy | None = None
    settings: list[str] = []

    def parts(self) -> dict[str, Any]:
        return super().parts() | {"kind": Kind[self.kind.upper()]}


class StoredQuantity(Stored):
    makes = Quantity
    kind: str = ""
    unit: str = ""
