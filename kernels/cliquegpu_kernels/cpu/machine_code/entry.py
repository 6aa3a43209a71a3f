"""Emits the function through which Python calls a kernel.

It finds the copy of the kernel whose types the arguments have, drops the GIL and calls it. It uses
only Python's stable interface and the layout of arrays in NumPy 2, so the same code serves every
version of both. The kernel's name is given to its `PyMethodDef`.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.np.numpy_support import as_dtype

from cliquegpu_kernels.cpu.machine_code.interface import Context

_BYTE, _INT, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_POINTER = _BYTE.as_pointer()
_ENTRY, _METH_VARARGS = ir.FunctionType(_POINTER, [_POINTER, _POINTER]), 1

# The offsets of the fields of an array and of a dtype, past the header of any Python object.
_DATA, _AXES, _SHAPE, _STRIDES, _DTYPE, _FLAGS = 0, 8, 16, 24, 40, 48
_KIND, _BYTE_ORDER, _ITEM_BYTES = 8, 10, 24
_C_CONTIGUOUS = 1


def entry_module(name: str, copies: Sequence[Any]) -> Any:
    """`copies` are numba's results of compiling. The module only declares their functions."""
    entry = _Entry(name, copies[0].target_context)
    for copy in copies:
        entry.try_calling(copy)
    accepted = " or ".join(_described(types.Tuple(copy.signature.args)) for copy in copies)
    entry.fail("type_error", f"the kernel {name} takes {accepted}, with contiguous arrays")
    return entry.module


def _described(kind: Any) -> str:
    if isinstance(kind, types.BaseTuple):
        return f"({', '.join(map(_described, kind))})"
    if isinstance(kind, types.Array):
        return f"{as_dtype(kind.dtype).name}[{', '.join(':' * kind.ndim)}]"
    return str(kind)


class _Entry:
    def __init__(self, name: str, numba_context: Any) -> None:
        self.module, self._numba = numba_context.create_module(name), numba_context
        function = ir.Function(self.module, _ENTRY, f"{name}.entry")
        fields = [self._text(name), function, _INT(_METH_VARARGS), _POINTER(None)]
        definition = ir.Constant.literal_struct(fields)
        ir.GlobalVariable(self.module, definition.type, name).initializer = definition
        self._builder = ir.IRBuilder(function.append_basic_block())
        self._context, self._arguments = function.args
        self._array_type = self._from_context("array_type")
        self._header_bytes = self._call("PyLong_AsLongLong", _WORD, self._from_context("header"))

    def try_calling(self, copy: Any) -> None:
        """What is emitted next runs if the arguments have other types."""
        builder, kinds, returned = self._builder, copy.signature.args, copy.signature.return_type
        self._mismatch = builder.append_basic_block()
        values = self._items(self._arguments, kinds)
        function = self._numba.declare_function(self.module, copy.fndesc)
        thread = self._call("PyEval_SaveThread", _POINTER)
        status, result = self._numba.call_conv.call_function(
            builder, function, returned, kinds, values, attrs=("noinline",)
        )
        self._call("PyEval_RestoreThread", ir.VoidType(), thread)
        with builder.if_then(status.is_error):
            self.fail("failure", f"a bug in cliquegpu: the kernel {self.module.name} failed")
        builder.ret(self._as_object(result, returned))
        builder.position_at_end(self._mismatch)
        self._call("PyErr_Clear", ir.VoidType())

    def fail(self, error: str, message: str) -> None:
        self._call("PyErr_SetString", ir.VoidType(), self._from_context(error), self._text(message))
        self._builder.ret(_POINTER(None))

    def _items(self, given: Any, kinds: Sequence[Any]) -> list[Any]:
        self._require("==", self._call("PyTuple_Size", _WORD, given), len(kinds))
        return [self._value(self._item(given, place), kind) for place, kind in enumerate(kinds)]

    def _value(self, given: Any, kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self._numba.make_tuple(self._builder, kind, self._items(given, kind))
        if isinstance(kind, types.Array):
            return self._array(given, kind)
        if kind == types.boolean:
            value = self._builder.trunc(self._call("PyObject_IsTrue", _INT, given), cgutils.bool_t)
        elif kind == types.float64:
            value = self._call("PyFloat_AsDouble", ir.DoubleType(), given)
        else:
            value = self._call("PyLong_AsLongLong", _WORD, given)
        self._require("==", self._call("PyErr_Occurred", _POINTER), None)
        return value

    def _array(self, given: Any, kind: Any) -> Any:
        builder, wanted = self._builder, as_dtype(kind.dtype)
        self._require("==", self._call("PyObject_IsInstance", _INT, given, self._array_type), 1)
        self._require("==", self._field(given, _AXES, _INT), kind.ndim)
        self._require("!=", builder.and_(self._field(given, _FLAGS, _INT), _INT(_C_CONTIGUOUS)), 0)
        dtype = self._field(given, _DTYPE, _POINTER)
        self._require("==", self._field(dtype, _KIND, _BYTE), ord(wanted.kind))
        self._require("!=", self._field(dtype, _BYTE_ORDER, _BYTE), ord(">"))
        self._require("==", self._field(dtype, _ITEM_BYTES, _WORD), wanted.itemsize)
        array = self._numba.make_array(kind)(self._numba, builder)
        by_axis = ir.ArrayType(_WORD, kind.ndim).as_pointer()
        self._numba.populate_array(
            array,
            data=self._field(given, _DATA, array.data.type),
            shape=builder.load(self._field(given, _SHAPE, by_axis)),
            strides=builder.load(self._field(given, _STRIDES, by_axis)),
            itemsize=wanted.itemsize,
            meminfo=None,
        )
        return array._getvalue()

    def _as_object(self, result: Any, kind: Any) -> Any:
        builder = self._builder
        if kind == types.boolean:
            return self._call("PyBool_FromLong", _POINTER, builder.zext(result, _WORD))
        if isinstance(kind, types.BaseTuple):
            parts = list(zip(cgutils.unpack_tuple(builder, result), kind, strict=True))
        else:
            parts = [] if kind == types.none else [(result, kind)]
        words = [self._numba.cast(builder, *part, types.int64) for part in parts]
        takes_any = ir.FunctionType(_POINTER, [_POINTER], var_arg=True)
        build = cgutils.get_or_insert_function(self.module, takes_any, "Py_BuildValue")
        return builder.call(build, [self._text("L" * len(words)), *words])

    def _require(self, comparison: str, value: Any, constant: int | None) -> None:
        holds = self._builder.icmp_unsigned(comparison, value, value.type(constant))
        self._builder.cbranch(
            holds, following := self._builder.append_basic_block(), self._mismatch
        )
        self._builder.position_at_end(following)

    def _field(self, owner: Any, offset: int, kind: Any) -> Any:
        builder = self._builder
        address = builder.gep(owner, [builder.add(self._header_bytes, _WORD(offset))])
        return builder.load(builder.bitcast(address, kind.as_pointer()))

    def _from_context(self, name: str) -> Any:
        return self._item(self._context, Context._fields.index(name))

    def _item(self, items: Any, place: int) -> Any:
        return self._call("PyTuple_GetItem", _POINTER, items, _WORD(place))

    def _text(self, text: str) -> Any:
        return self._numba.insert_const_string(self.module, text)

    def _call(self, name: str, returned: Any, *values: Any) -> Any:
        kind = ir.FunctionType(returned, [value.type for value in values])
        return self._builder.call(cgutils.get_or_insert_function(self.module, kind, name), values)
