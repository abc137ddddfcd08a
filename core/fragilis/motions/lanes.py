"""A number in each of several lanes, as a numba type. Importing this module imports numba.

Arithmetic on lanes is written as on single numbers. LLVM turns it into the vector instructions of whichever
processor it runs on, and can keep the lanes in registers from step to step, which a loop over an array
does not allow.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from fragilis.motions.caching import kernel_folder

# How many runs advance together under one record, and under a record each. Both are measured bests.
SHARING, MIXED = 16, 8
_FLAGS = ("contract", "nnan", "ninf", "nsz")
_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)


def compiled(function: Callable[..., Any]) -> Any:
    """Serial, and free of the interpreter lock, so that our threads can spread it over the cores."""
    settings = {"nogil": True, "fastmath": set(_FLAGS), "error_model": "numpy"}
    others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, kernel_folder()
    try:
        return numba.njit(cache=bool(kernel_folder()), **settings)(function)
    except RuntimeError:  # The source is not on the disk.
        return numba.njit(**settings)(function)
    finally:
        numba.config.CACHE_DIR = others


def inlined(function: Callable[..., Any]) -> Any:
    return numba.njit(forceinline=True, fastmath=set(_FLAGS), error_model="numpy")(function)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, count: int, are_flags: bool = False) -> None:
        self.count, self.are_flags = count, are_flags
        super().__init__(f"Lanes({count}, {are_flags})")

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.IntType(1) if self.are_flags else _DOUBLE, self.count)


extending.register_model(Lanes)(
    lambda manager, own: extending.models.PrimitiveModel(manager, own, own.vector)
)


def _packed(builder: Any, values: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(_DOUBLE, len(values)), ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INDEX(lane))
    return vector


def _elementwise(emit: Callable[..., Any], gives_flags: bool = False) -> Any:
    """The typing of an operation on lanes, in which a single number stands for itself in every lane."""

    def typed(*kinds: Any) -> Any:
        count = next((kind.count for kind in kinds if isinstance(kind, Lanes)), None)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vectors = [
                value
                if isinstance(kind, Lanes)
                else _packed(builder, [context.cast(builder, value, kind, types.float64)] * (count or 0))
                for kind, value in zip(kinds, values)
            ]
            return emit(builder, *vectors)

        return count and (Lanes(count, gives_flags)(*kinds), generate)

    return typed


def _binary(emit: Callable[..., Any], gives_flags: bool = False) -> Any:
    typed = _elementwise(emit, gives_flags)
    return extending.intrinsic(lambda context, one, other: typed(one, other))


def _operator(symbol: Any, emit: Callable[..., Any], gives_flags: bool = False) -> None:
    operation = _binary(emit, gives_flags)

    def chosen(one: Any, other: Any) -> Any:
        is_ours = isinstance(one, Lanes) or isinstance(other, Lanes)
        return (lambda one, other: operation(one, other)) if is_ours else None

    extending.overload(symbol, jit_options={"forceinline": True}, strict=False)(chosen)


def _below(builder: Any, one: Any, other: Any) -> Any:
    return builder.fcmp_ordered("<", one, other)


def _with_sign(builder: Any, value: Any, of: Any) -> Any:
    bits = ir.VectorType(ir.IntType(64), value.type.count)
    sign = builder.and_(builder.bitcast(of, bits), ir.Constant(bits, [1 << 63] * bits.count))
    return builder.bitcast(builder.xor(builder.bitcast(value, bits), sign), value.type)


_operator(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FLAGS))
_operator(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS))
_operator(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS))
_operator(operator.truediv, lambda builder, a, b: builder.fdiv(a, b, flags=_FLAGS))
_operator(operator.lt, _below, gives_flags=True)
_operator(operator.or_, lambda builder, a, b: builder.or_(a, b), gives_flags=True)
least = _binary(lambda builder, a, b: builder.select(_below(builder, a, b), a, b))
most = _binary(lambda builder, a, b: builder.select(_below(builder, b, a), a, b))
# The first, with its sign turned where the second is negative.
mirrored = _binary(_with_sign)
_selected = _elementwise(lambda builder, flags, a, b: builder.select(flags, a, b))
where = extending.intrinsic(lambda context, flags, one, other: _selected(flags, one, other))


def _any_lane(context: Any, flags: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(flags.count)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(flags), generate


def _address(context: Any, builder: Any, kind: Any, array: Any, *index: Any) -> Any:
    return cgutils.get_item_pointer(
        context, builder, kind, context.make_array(kind)(context, builder, array), index
    )


def _lanes_of(loads: Any) -> Lanes:
    return Lanes(SHARING if loads.ndim == 1 else MIXED)


def _load_at(context: Any, loads: Any, step: Any) -> Any:
    """A step's load in every lane: from one row for all, or from a row for each."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [[]] if loads.ndim == 1 else [[values[1].type(lane)] for lane in range(MIXED)]
        found = [builder.load(_address(context, builder, loads, values[0], *row, values[1])) for row in rows]
        return _packed(builder, found * (_lanes_of(loads).count // len(found)))

    return _lanes_of(loads)(loads, types.intp), generate


def _read(context: Any, table: Any, row: Any, start: Any, loads: Any) -> Any:
    """A table's row from a column on, in as many lanes as these loads drive."""
    own = _lanes_of(loads)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, table, *values[:3])
        return builder.load(builder.bitcast(address, own.vector.as_pointer()), align=8)

    return own(table, types.intp, types.intp, loads), generate


def _write(context: Any, table: Any, row: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, table, *values[:3])
        builder.store(values[3], builder.bitcast(address, lanes.vector.as_pointer()), align=8)

    return types.void(table, types.intp, types.intp, lanes), generate


def _first(context: Any, lanes: Any) -> Any:
    return types.float64(lanes), lambda _, builder, __, values: builder.extract_element(values[0], _INDEX(0))


def _lane_count(context: Any, loads: Any) -> Any:
    return types.intp(loads), lambda context, *_: context.get_constant(types.intp, _lanes_of(loads).count)


any_lane, first, lane_count = map(extending.intrinsic, (_any_lane, _first, _lane_count))
load_at, read, write = map(extending.intrinsic, (_load_at, _read, _write))
