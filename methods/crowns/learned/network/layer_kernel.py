"""The compiled layer of the network. Its vector steps are portable LLVM, not tied to a CPU."""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .....datasets.arrays import Floats, Ints
from ....geometry.cpu.kernels import kernel

# Outputs that are computed side by side.
LANES = 16
# Inputs that follow each other from each tap.
RUN = 8

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Lanes(types.Type):  # type: ignore[misc]
    """So many float32 that stay in registers, where numba would keep an array in memory."""


_LANES_TYPE = _Lanes("treebench.float_lanes")
register_model(_Lanes)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _pointer_to(_context: Any, values: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(_address(context, builder, signature, arguments), ir.FloatType().as_pointer())

    return types.CPointer(types.float32)(values, types.intp), generate


def _load(_context: Any, values: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _LANES_TYPE(values, types.intp), generate


def _add_product(_context: Any, sums: Any, value: Any, weights: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.v{LANES}f32")
        return builder.call(fused, [_in_every_lane(builder, arguments[1]), arguments[2], arguments[0]])

    return _LANES_TYPE(_LANES_TYPE, types.float32, _LANES_TYPE), generate


def _store_at_least(_context: Any, values: Any, start: Any, sums: Any, floor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, floors = arguments[2], _in_every_lane(builder, arguments[3])
        raised = builder.select(builder.fcmp_ordered("<", sums, floors), floors, sums)
        builder.store(raised, _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(values, types.intp, _LANES_TYPE, types.float32), generate


pointer_to: Any = intrinsic(_pointer_to)
load: Any = intrinsic(_load)
add_product: Any = intrinsic(_add_product)
store_at_least: Any = intrinsic(_store_at_least)


@kernel
def apply_layer(
    inputs: Floats,
    starts: Ints,
    taps: Ints,
    weights: Floats,
    bias: Floats,
    floor: float,
    outputs: Floats,
    targets: Ints,
) -> None:
    """For each start, weighted sums of RUN ``inputs`` from each tap go to ``outputs``, from its target on.

    Floats are flat float32, and no bound is checked. ``weights`` run by block of LANES outputs, input and lane.
    Six starts at once share each load of weights, and their sums just fit the registers of AVX2.
    """
    last = len(starts) - 1
    for at in range(0, len(starts), 6):
        i, j, k = at, min(at + 1, last), min(at + 2, last)
        p, q, r = min(at + 3, last), min(at + 4, last), min(at + 5, last)
        from_i, from_j, from_k = starts[i], starts[j], starts[k]
        from_p, from_q, from_r = starts[p], starts[q], starts[r]
        for first in range(0, len(bias), LANES):
            of_i = of_j = of_k = of_p = of_q = of_r = load(bias, first)
            for position in range(len(taps)):
                tap = taps[position]
                at_i, at_j = pointer_to(inputs, from_i + tap), pointer_to(inputs, from_j + tap)
                at_k, at_p = pointer_to(inputs, from_k + tap), pointer_to(inputs, from_p + tap)
                at_q, at_r = pointer_to(inputs, from_q + tap), pointer_to(inputs, from_r + tap)
                for each in range(RUN):
                    lanes = load(weights, RUN * (first * len(taps) + position * LANES) + each * LANES)
                    of_i, of_j = add_product(of_i, at_i[each], lanes), add_product(of_j, at_j[each], lanes)
                    of_k, of_p = add_product(of_k, at_k[each], lanes), add_product(of_p, at_p[each], lanes)
                    of_q, of_r = add_product(of_q, at_q[each], lanes), add_product(of_r, at_r[each], lanes)
            store_at_least(outputs, targets[i] + first, of_i, floor)
            store_at_least(outputs, targets[j] + first, of_j, floor)
            store_at_least(outputs, targets[k] + first, of_k, floor)
            store_at_least(outputs, targets[p] + first, of_p, floor)
            store_at_least(outputs, targets[q] + first, of_q, floor)
            store_at_least(outputs, targets[r] + first, of_r, floor)
