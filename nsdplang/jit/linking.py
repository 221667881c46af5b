"""Calls between compiled functions, optimised once as a whole.

Numba optimises each function together with all that it calls, and then each of its callers with all of that again.
For a local search of 150 functions that takes three times as long.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, get_origin, get_type_hints

from numba import extending, types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global

from nsdplang.jit.arrays import numba_type


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into other code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def make_callable(function: Callable[..., Any]) -> None:
    """From compiled code, with the types that it is annotated with. `Any` takes the type that it is given."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            *hints, returned = get_type_hints(function, include_extras=True).values()
            pairs = zip(hints, given, strict=True)
            return _type(returned)(*(types.unliteral(kind) if hint is Any else _type(hint) for hint, kind in pairs))

    @cache
    def compiled(signature: Any) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt = False
        flags.error_model = "numpy"
        library = _Unoptimised(cpu_target.target_context.codegen(), function.__name__)
        return compiler.compile_internal(
            cpu_target.typing_context,
            cpu_target.target_context,
            library,
            function,
            signature.args,
            signature.return_type,
            flags,
            {},
        )

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = compiled(signature)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    extending.lower_builtin(function, types.VarArg(types.Any))(call)


def _type(hint: Any) -> Any:
    if get_origin(hint) is tuple:
        return types.Tuple([_type(part) for part in hint.__args__])
    plain = {type(None): types.none, bool: types.boolean, range: types.range_state64_type, slice: types.slice2_type}
    return plain[hint] if hint in plain else numba_type(hint)
