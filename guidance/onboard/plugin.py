"""A compiled function in place of the fitted control generator.

It is called through its address, so a flight loop is compiled once for every plug-in.
"""

from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import address, get, put, width

PLUGIN_MEMORY = 64
_POINTER = types.CPointer(types.float64)
_SIGNATURE = types.float64(_POINTER, _POINTER, _POINTER)
_names: dict[int, str] = {}  # of the functions, by address


class Plugin(NamedTuple):
    """`address` is of a C function, double control_rad(double *inputs, double *memory, double *data).

    The memory is one flight's own and starts as zeros. An address of 0 means there is no plug-in.
    """

    address: int
    data: Floats

    def __reduce__(self) -> tuple[Any, ...]:
        """An address means nothing in another process, so the function travels by its name."""
        return _named_plugin, (_names.get(self.address), self.data)


def plugin_of(compiled: Any, data: Floats) -> Plugin:
    """From a numba function of (inputs, memory, data), which must outlive the plug-in."""
    from numba.core.types.function_type import CompileResultWAP

    compiled.compile(_SIGNATURE)
    plugin = Plugin(CompileResultWAP(compiled.overloads[_SIGNATURE.args]).address, data)
    _names[plugin.address] = f"{compiled.__module__}:{compiled.__qualname__}"
    return plugin


def no_plugin() -> Plugin:
    return Plugin(0, np.zeros(0))


def _named_plugin(name: str | None, data: Floats) -> Plugin:
    return plugin_of(resolve_name(name), data) if name else no_plugin()


@formula
def plugin_room(inputs: int) -> int:
    """The values of workspace that each lane needs."""
    return 2 * inputs + 2 + PLUGIN_MEMORY


@intrinsic
def _call(typing: Any, function: Any, room: Any, inputs: Any, memory: Any, data: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        places = [
            (room, values[1], values[2]),
            (room, values[1], values[3]),
            (data, values[4], values[2].type(0)),
        ]
        pointers = [address(context, builder, *place, ir.DoubleType()) for place in places]
        declared = ir.FunctionType(ir.DoubleType(), [pointer.type for pointer in pointers])
        return builder.call(builder.inttoptr(values[0], declared.as_pointer()), pointers)

    return types.float64(types.intp, room, types.intp, types.intp, data), emit


@formula
def plugin_control(
    plugin: Plugin, inputs: tuple[Real, ...], running: Real, is_first: bool, room: Floats
) -> Real:
    """Call the plug-in for each lane in which `running` is 1."""
    lanes, count = width(running), len(inputs)
    for index in range(count):
        put(room, 2 + index, inputs[index])
    put(room, 1, running)
    for lane in range(lanes):
        own_inputs = (2 + count) * lanes + lane * (count + PLUGIN_MEMORY)
        memory = own_inputs + count
        for index in range(count):
            room[own_inputs + index] = room[(2 + index) * lanes + lane]
        for index in range(PLUGIN_MEMORY if is_first else 0):
            room[memory + index] = 0.0
        room[lane] = (
            _call(plugin.address, room, own_inputs, memory, plugin.data) if room[lanes + lane] else 0.0
        )
    return get(running, room, 0)
