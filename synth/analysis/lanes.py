"""Vectors of float32 as values within a kernel, which LLVM maps to whatever registers the processor has.

Left to itself, the compiler cannot tell that two arrays do not overlap, and makes short loops scalar.
`+`, `-`, `*`, `/` and `abs` work on lanes, and on lanes with a number. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, extending
from numba.core.datamodel import models, register_default
from numba.core.extending import overload

Lanes = Any
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic  # its callers leave out the first argument
_FLOAT, _WORD, _BYTES = ir.FloatType(), ir.IntType(32), ir.IntType(8).as_pointer()
_FUSED = ("contract",)


class _LanesType(types.Type):
    def __init__(self, width: int) -> None:
        super().__init__(f"lanes({width})")
        self.width = width


@register_default(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(_FLOAT, kind.width))


def _address(context: Any, builder: Any, kind: Any, arguments: Any, width: int) -> Any:
    """The first two `arguments` are an array of that `kind`, and a flat place in it."""
    start = builder.gep(context.make_array(kind)(context, builder, arguments[0]).data, [arguments[1]])
    return builder.bitcast(start, ir.VectorType(context.get_data_type(kind.dtype), width).as_pointer())


def _spread(builder: Any, value: Any, width: int) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, width)(ir.Undefined), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_WORD, width)([0] * width))


def _call(builder: Any, name: str, result: Any, *arguments: Any, flags: tuple[str, ...] = ()) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments, fastmath=flags)


def loader(width: int) -> Any:
    """Makes `load(array, place)`: `width` items from that flat place of a contiguous array of float32 or int16."""

    def load(_: Any, array: Any, place: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            items = builder.load(_address(context, builder, array, arguments, width), align=1)
            return items if array.dtype == types.float32 else builder.sitofp(items, ir.VectorType(_FLOAT, width))

        return _LanesType(width)(array, types.intp), generate

    return intrinsic(load)


def filler(width: int) -> Any:
    """Makes `filled(number)`: that number in each of `width` lanes."""

    def filled(_: Any, number: Any) -> Any:
        return _LanesType(width)(types.float32), lambda _, builder, __, given: _spread(builder, given[0], width)

    return intrinsic(filled)


@intrinsic
def store(_: Any, array: Any, place: Any, values: Any) -> Any:
    """Write the lanes from that flat place of a contiguous array of float32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, arguments, values.width), align=1)
        return context.get_dummy_value()

    return (types.void(array, types.intp, values), generate) if array.dtype == types.float32 else None


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Start to load the cache line that lies `offset` bytes into an `array`. It cannot fail."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = builder.bitcast(context.make_array(array)(context, builder, arguments[0]).data, _BYTES)
        to_read, to_keep, as_data = _WORD(0), _WORD(3), _WORD(1)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), builder.gep(start, [arguments[1]]), to_read, to_keep, as_data)
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


@intrinsic
def total(_: Any, values: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.vector.reduce.fadd.v{values.width}f32"
        return _call(builder, name, _FLOAT, _FLOAT(-0.0), arguments[0], flags=("reassoc",))

    return types.float32(values), generate


def _lane_by_lane(build: Callable[..., Any], *kinds: Any) -> Any:
    """The signature and the code of an operation whose numbers stand for lanes that are full of them."""
    lanes = next(kind for kind in kinds if isinstance(kind, _LanesType))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *(a if a.type != _FLOAT else _spread(builder, a, lanes.width) for a in arguments))

    return lanes(*(kind if kind == lanes else types.float32 for kind in kinds)), generate


def _function(name: str) -> Any:
    def build(builder: Any, values: Any) -> Any:
        return _call(builder, f"llvm.{name}.v{values.type.count}f32", values.type, values)

    return intrinsic(lambda _, values: _lane_by_lane(build, values))


root, _size = _function("sqrt"), _function("fabs")


@intrinsic
def if_less(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if `first < second`, and else `otherwise`."""

    def build(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), yes, no)

    return _lane_by_lane(build, first, second, then, otherwise)


@intrinsic
def power_of_two(_: Any, shifted: Any) -> Any:
    """The floats whose stored exponents are the lowest bits of the lanes of `shifted`."""

    def build(builder: Any, values: Any) -> Any:
        words = ir.VectorType(_WORD, values.type.count)
        return builder.bitcast(builder.shl(builder.bitcast(values, words), words([23] * words.count)), values.type)

    return _lane_by_lane(build, shifted)


def _define(operation: Any, instruction: str) -> None:
    def build(builder: Any, a: Any, b: Any) -> Any:
        return getattr(builder, instruction)(a, b, flags=_FUSED)

    apply = intrinsic(lambda _, a, b: _lane_by_lane(build, a, b))

    @overload(operation)
    def on_lanes(a, b):  # type: ignore[no-untyped-def]  # numba compares this signature with the lambda's
        return (lambda a, b: apply(a, b)) if isinstance(a, _LanesType) or isinstance(b, _LanesType) else None


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)
overload(abs)(lambda values: (lambda values: _size(values)) if isinstance(values, _LanesType) else None)
