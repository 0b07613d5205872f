"""Vector comparisons that numba cannot derive from a loop. They are portable LLVM, not tied to a CPU."""

from typing import Any

from ....datasets.compiling.kernel import Intrinsic

LANES = 32


def _lanes_at_most(_context: Any, values: Any, start: Any, limit: Any) -> Any:
    """An integer whose bit i tells whether ``values[start + i] <= limit``, for LANES contiguous int32."""
    from llvmlite import ir  # type: ignore[import-untyped]
    from numba import types

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        int32 = ir.IntType(32)
        vector = ir.VectorType(int32, LANES)
        data = context.make_array(values)(context, builder, arguments[0]).data
        lanes = builder.load(builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer()), align=4)
        first = builder.insert_element(vector(ir.Undefined), arguments[2], int32(0))
        limits = builder.shuffle_vector(first, first, vector(None))
        mask = builder.bitcast(builder.icmp_signed("<=", lanes, limits), ir.IntType(LANES))
        return builder.zext(mask, ir.IntType(64))

    return types.int64(values, types.intp, types.int32), generate


def _count_bits(_context: Any, mask: Any) -> Any:
    from numba import types

    return types.int64(types.int64), lambda _context, builder, _signature, args: builder.ctpop(args[0])


def _lowest_bit(_context: Any, mask: Any) -> Any:
    from llvmlite import ir
    from numba import types

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


def _float_bits(_context: Any, value: Any) -> Any:
    """The bits of ``float32(value)`` as an integer. For values of 0 or more this keeps their order."""
    from llvmlite import ir
    from numba import types

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.fptrunc(arguments[0], ir.FloatType()), ir.IntType(32))

    return types.int32(types.float64), generate


lanes_at_most: Any = Intrinsic(_lanes_at_most)
count_bits: Any = Intrinsic(_count_bits)
lowest_bit: Any = Intrinsic(_lowest_bit)
float_bits: Any = Intrinsic(_float_bits)
