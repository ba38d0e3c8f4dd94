"""Machine-level parts for the combinatorial kernels: bit instructions, raw pointers, random numbers.

An array that is passed between kernels has its references counted and its negative indices wrapped,
which costs more than the work of a search's inner loop. So an entry kernel turns its arrays into
`pointers`, and hands those to `inner` functions. Pointers are indexed like arrays, with no checks.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from thetaset.runtime.arrays import Ints
from thetaset.runtime.jit import callee

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Arrays = TypeVar("_Arrays")


def inner(function: _Function) -> _Function:
    """Mark a function that only kernels call. The compiler decides whether to copy it into its callers."""
    return callee(function, inline=False)


def inlined(function: _Function) -> _Function:
    """As `inner`, but always copied into its callers: for the small functions of a hot loop."""
    return callee(function, inline=True)


if TYPE_CHECKING:

    def popcount(word: int) -> int: ...
    def lowest_bit(word: int) -> int: ...
    def highest_bit(word: int) -> int: ...
    def without_lowest(word: int) -> int: ...
    def pointers(arrays: _Arrays) -> _Arrays: ...
    def shifted(pointer: Ints, offset: int) -> Ints: ...

else:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils
    from numba.extending import intrinsic

    _NEVER_ZERO = ir.IntType(1)(1)

    def _on_word(instructions):
        """The signature and the code of a function from a word to a word."""
        return types.int64(types.int64), lambda _context, builder, _, values: instructions(builder, *values)

    @intrinsic
    def popcount(_typing, word):
        """The number of ones in a 64-bit word."""
        return _on_word(lambda builder, bits: builder.ctpop(bits))

    @intrinsic
    def lowest_bit(_typing, word):
        """The position of the lowest one in a word that is not zero."""
        return _on_word(lambda builder, bits: builder.cttz(bits, _NEVER_ZERO))

    @intrinsic
    def highest_bit(_typing, word):
        """The position of the highest one in a word that is not zero."""
        return _on_word(lambda builder, bits: builder.xor(builder.ctlz(bits, _NEVER_ZERO), bits.type(63)))

    @intrinsic
    def without_lowest(_typing, word):
        """word & (word − 1), defined for the sign bit too."""
        return _on_word(lambda builder, bits: builder.and_(bits, builder.sub(bits, bits.type(1))))

    @intrinsic
    def pointers(_typing, arrays):
        """A named tuple of contiguous arrays as one of pointers. The caller keeps the arrays alive."""
        if arrays == types.none:  # an optional workspace stays None
            return arrays(arrays), lambda _context, _builder, _signature, values: values[0]
        result = types.BaseTuple.from_types([types.CPointer(a.dtype) for a in arrays], arrays.instance_class)

        def generate(context, builder, _signature, values):
            fields = context.get_value_type(result)(ir.Undefined)
            for index, kind in enumerate(arrays):
                value = builder.extract_value(values[0], index)
                array = cgutils.create_struct_proxy(kind)(context, builder, value=value)
                fields = builder.insert_value(fields, array.data, index)
            return fields

        return result(arrays), generate

    @intrinsic
    def shifted(_typing, pointer, offset):
        """The pointer to `pointer[offset]`."""

        def generate(_context, builder, _signature, values):
            return builder.gep(values[0], [values[1]], inbounds=True)

        return pointer(pointer, types.int64), generate


@inlined
def random_below(state: Ints, limit: int) -> int:
    """A random integer in [0, limit), for a limit below 2³¹. `state[0]` is a nonzero xorshift state."""
    word = state[0]
    word ^= word << 13
    word ^= (word >> 7) & 0x01FFFFFFFFFFFFFF
    word ^= word << 17
    state[0] = word
    return (((word >> 32) & 0xFFFFFFFF) * limit) >> 32  # type: ignore[no-any-return]
