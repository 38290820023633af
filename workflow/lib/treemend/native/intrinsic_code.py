"""The LLVM code of what kernels cannot say in Python: the operations of `lanes`, and calls into C."""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from treemend.native.arrays import WIDTH

clock = types.ExternalFunction("clock", types.int64())
read_number = types.ExternalFunction("PyOS_string_to_double", types.float64(types.intp, types.intp, types.intp))

_FLOATS, _INTS = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)


class _LanesType(types.Type):
    def __init__(self, number: Any, count: int) -> None:
        self.number, self.count = number, count
        super().__init__(name=f"Lanes({number} x {count})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Any) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.number).get_value_type(), lanes.count))


_LANES = _LanesType(types.float32, WIDTH)


def wide_type(argument: Any) -> Any:
    """One version of a kernel serves integers of every width, and constants too."""
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) and argument.bitwidth < 64 else argument


def widening(dispatcher: Any) -> Any:
    """A call of a compiled function, with each argument as its `wide_type`. A wrapper would compile all of it again."""

    @intrinsic
    def call(typing: Any, *arguments: Any) -> Any:
        callee = numba.typeof(dispatcher)
        wide = typing.resolve_function_type(callee, tuple(map(wide_type, arguments)), {})

        def code(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            given = zip(cgutils.unpack_tuple(builder, values[0]), arguments, wide.args, strict=True)
            return context.get_function(callee, wide)(builder, [context.cast(builder, *one) for one in given])

        return wide.return_type(types.StarArgTuple.from_types(arguments)), code

    return call


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])


def _picked(builder: Any, a: Any, b: Any, lanes: Iterable[int]) -> Any:
    """Those of `b` are numbered after those of `a`."""
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), a.type.count)([*lanes]))


def _spread(builder: Any, number: Any, count: int = WIDTH) -> Any:
    first = builder.insert_element(ir.VectorType(number.type, count)(ir.Undefined), number, ir.IntType(32)(0))
    return _picked(builder, first, first, [0] * count)


def _emits(result: Any, *arguments: Any, code: Callable[..., Any]) -> Any:
    """The signature and generator of an operation on values alone."""
    return result(*arguments), lambda _context, builder, _signature, values: code(builder, *values)


def _loaded(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = context.get_value_type(signature.return_type).as_pointer()
    return builder.load(builder.bitcast(_address(context, builder, signature, arguments), kind), align=4)


def _repeated(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    number = builder.load(_address(context, builder, signature, arguments))
    return _spread(builder, number, signature.return_type.count)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    return _LANES(array, types.intp), _loaded


@intrinsic
def load_eight(_: Any, array: Any, index: Any) -> Any:
    return _LanesType(array.dtype, 8)(array, types.intp), _loaded


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, arguments), arguments[2].type.as_pointer())
        builder.store(arguments[2], address, align=4)

    return types.void(array, types.intp, value), code


@intrinsic
def broadcast(_: Any, array: Any, index: Any) -> Any:
    return _LANES(array, types.intp), _repeated


@intrinsic
def broadcast_eight(_: Any, array: Any, index: Any) -> Any:
    return _LanesType(array.dtype, 8)(array, types.intp), _repeated


@intrinsic
def splat(_: Any, number: Any) -> Any:
    return _emits(_LANES, types.float32, code=_spread)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    def code(builder: Any, *values: Any) -> Any:
        own = values[0].type
        kind, name = ir.FunctionType(own, [own] * 3), f"llvm.fmuladd.v{own.count}{own.element.intrinsic_name}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return _emits(a, a, a, a, code=code)


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    return _emits(a, a, a, code=lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))


@intrinsic
def interleaved(_: Any, a: Any, b: Any) -> Any:
    def code(builder: Any, x: Any, y: Any) -> Any:
        count = x.type.count
        order = [lane // 2 + lane % 2 * count for lane in range(2 * count)]
        return cgutils.pack_array(builder, [_picked(builder, x, y, half) for half in (order[:count], order[count:])])

    return _emits(types.UniTuple(a, 2), a, a, code=code)


@intrinsic
def exponent(_: Any, positive: Any) -> Any:
    def code(builder: Any, x: Any) -> Any:
        bits = builder.lshr(builder.bitcast(x, _INTS), _INTS([23] * WIDTH))
        return builder.sitofp(builder.sub(bits, _INTS([127] * WIDTH)), _FLOATS)

    return _emits(_LANES, _LANES, code=code)


@intrinsic
def power_of_two(_: Any, whole: Any) -> Any:
    def code(builder: Any, x: Any) -> Any:
        bits = builder.add(builder.fptosi(x, _INTS), _INTS([127] * WIDTH))
        return builder.bitcast(builder.shl(bits, _INTS([23] * WIDTH)), _FLOATS)

    return _emits(_LANES, _LANES, code=code)


@intrinsic
def total(_: Any, value: Any) -> Any:
    def code(builder: Any, x: Any) -> Any:
        step = x.type.count
        while step := step // 2:
            x = builder.fadd(x, _picked(builder, x, x, (lane ^ step for lane in range(x.type.count))))
        return builder.fpext(builder.extract_element(x, ir.IntType(32)(0)), ir.DoubleType())

    return _emits(types.float64, value, code=code)


def _define(operations: tuple[Any, ...], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _emits(a, a, a, code=lambda builder, x, y: getattr(builder, instruction)(x, y))

    def choose(a, b):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambda's.
        return (lambda a, b: apply(a, b)) if a == b and isinstance(a, _LanesType) else None

    for operation in operations:
        overload(operation, inline="always")(choose)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")
