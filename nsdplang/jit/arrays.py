"""A record of arrays and numbers that compiled code reaches through one pointer.

Numba's own records of arrays either pass every array by value or count references at every access. The first
makes compiling slow, and the second running.
"""

from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import extending, from_dtype, types
from numba.core.typing.templates import AttributeTemplate

from nsdplang.sparse.model import Bools, Floats, Ints

Bools2 = Annotated[Bools, 2]
Ints2 = Annotated[Ints, 2]
Ints3 = Annotated[Ints, 3]
Ints4 = Annotated[Ints, 4]
Floats2 = Annotated[Floats, 2]
Floats3 = Annotated[Floats, 3]
Floats5 = Annotated[Floats, 5]

_NUMBERS = {int: types.int64, float: types.float64}
_ELEMENTS = {Ints: np.int64, Floats: np.float64, Bools: np.bool_}
_WORD = ir.IntType(64)


class Arrays:
    """Each annotated field is an `int`, a `float`, an array or another such record, and must be set before use.

    Compiled code may set numbers and the arrays' entries. Only Python sets whole arrays, and never during a call.
    """

    def __new__(cls, *arguments: Any, **keywords: Any) -> Any:
        record = super().__new__(cls)
        kind = _type_of(record, None)
        words = np.zeros(kind.size, np.int64)
        vars(record).update(_words=words, _address=words.ctypes.data, _fields=kind.fields)
        return record

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in self._fields:
            vars(self)[name] = value
            return
        at, kind = self._fields[name]
        if isinstance(kind, types.Array):
            array = np.ascontiguousarray(value, str(kind.dtype))
            self._words[at : at + 1 + kind.ndim] = array.ctypes.data, *array.shape
            vars(self)[name] = array
        elif isinstance(kind, _Pointer):
            self._words[at] = value._address
            vars(self)[name] = value
        else:
            self._words.view(str(kind))[at] = value

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self)["_fields"]:
            raise AttributeError(name)
        at, kind = self._fields[name]
        return self._words.view(str(kind))[at].item()


class _Pointer(types.Type):  # type: ignore[misc]
    """A number or a record takes one word. An array takes one for its address, and one for each axis."""

    def __init__(self, name: str, kinds: dict[str, Any]) -> None:
        self.fields: dict[str, tuple[int, Any]] = {}
        self.size = 0
        for field, kind in kinds.items():
            self.fields[field] = self.size, kind
            self.size += 1 + getattr(kind, "ndim", 0)
        super().__init__(name)


@cache
def numba_type(annotation: Any) -> Any:
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    array, axes = get_args(annotation) if get_origin(annotation) is Annotated else (annotation, 1)
    if array in _ELEMENTS:
        return types.Array(from_dtype(np.dtype(_ELEMENTS[array])), axes, "C")
    hints = get_type_hints(annotation, include_extras=True)
    return _Pointer(f"nsdplang.{annotation.__name__}", {field: numba_type(hint) for field, hint in hints.items()})


def _type_of(record: Arrays, context: Any) -> Any:
    annotation: Any = type(record)
    return numba_type(annotation)


def _unbox(kind: _Pointer, record: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(record, "_address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return extending.NativeValue(pointer)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Pointer

    def generic_resolve(self, kind: _Pointer, name: str) -> Any:
        return kind.fields[name][1] if name in kind.fields else None


def _slot(builder: Any, record: Any, at: int, content: Any) -> Any:
    words = builder.bitcast(record, _WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [_WORD(at)]), content.as_pointer())


def _load_constant(builder: Any, slot: Any) -> Any:
    """Marked as unchanging, so that loops need not load it again after each store."""
    loaded = builder.load(slot)
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


def _get(context: Any, builder: Any, owner: _Pointer, record: Any, name: str) -> Any:
    at, kind = owner.fields[name]
    if not isinstance(kind, types.Array):
        slot = _slot(builder, record, at, context.get_value_type(kind))
        return _load_constant(builder, slot) if isinstance(kind, _Pointer) else builder.load(slot)
    element = context.get_data_type(kind.dtype)
    data = _load_constant(builder, _slot(builder, record, at, element.as_pointer()))
    shape = [_load_constant(builder, _slot(builder, record, at + 1 + axis, _WORD)) for axis in range(kind.ndim)]
    return make_view(context, builder, kind, data, shape)


def make_view(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    """Code for a contiguous array that owns nothing."""
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    at, kind = signature.args[0].fields[name]
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, _slot(builder, arguments[0], at, value.type))


extending.typeof_impl.register(Arrays)(_type_of)
extending.register_model(_Pointer)(extending.models.OpaqueModel)
extending.unbox(_Pointer)(_unbox)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(_Pointer)(_get)
extending.lower_setattr_generic(_Pointer)(_set)
