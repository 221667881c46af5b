"""Functions that are compiled once, and kept in a folder of the user's.

A *kernel* allocates nothing and works on `Arrays`. Python calls *entries*, which release the interpreter's lock.
A kernel that Python calls itself is interpreted, which is how the tests reach single operators.
"""

import gc
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import cache, wraps
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, ParamSpec, TypeVar, cast, get_type_hints

import numba
from numba.core import event

from nsdplang.jit.arrays import numba_type
from nsdplang.jit.linking import make_callable

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")
_Function = TypeVar("_Function", bound=Callable[..., Any])

# With no reference counts and no checks on division, the code is shorter, and so quicker both to compile and to run.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_entries: list[Callable[..., Any]] = []
_compiled: dict[Callable[..., Any], Any] = {}
_lock = threading.RLock()


def kernel(function: _Function) -> _Function:
    make_callable(function)
    return function


def entry(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    _entries.append(function)

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        if function not in _compiled:
            prepare(ExitStack)
        return cast(_Answer, _compiled[function](*arguments, **keywords))

    return call


def prepare(while_compiling: Callable[[], AbstractContextManager[object]]) -> None:
    """Load every entry that has been imported. The context is entered only if some must be compiled."""
    with _lock, ExitStack() as stack, event.install_listener("numba:compile", _Once(stack, while_compiling)):
        for function in _entries:
            if function not in _compiled:
                _compiled[function] = _load(function)


class _Once(event.Listener):  # type: ignore[misc]
    def __init__(self, stack: ExitStack, context: Callable[[], AbstractContextManager[object]]) -> None:
        self._stack = stack
        self._pending = [context]

    def on_start(self, _: object) -> None:
        if self._pending:
            self._stack.enter_context(self._pending.pop()())
            if gc.isenabled():  # the compiler makes millions of objects that last, and collecting only walks over them
                gc.disable()
                self._stack.callback(gc.enable)

    def on_end(self, _: object) -> None:
        pass


def _load(function: Callable[..., Any]) -> Any:
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(numba_type(hint) for name, hint in hints.items() if name != "return")
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return compiled
    if folder := _cache_folder():
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    try:
        compiled.compile(signature)
    except Exception:
        if not folder:
            raise
        # A damaged cache or a full disk must cost no more than the time to compile.
        for file in folder.glob(f"*/*.{function.__name__}-*"):
            with suppress(OSError):
                file.unlink()
        compiled = numba.njit(signature, nogil=True, **_OPTIONS)(function)
    compiled.disable_compile()
    return compiled


def _cache_folder() -> Path | None:
    """The first that can be written to. Numba looks at an entry's own file alone, so the name covers all source."""
    package = Path(__file__).parent.parent
    for root in (os.environ.get("NSDP_CACHE"), _users_cache(), package / "__pycache__"):
        with suppress(OSError):
            if root:
                folder = Path(root, f"compiled-{_source_digest(package)}")
                folder.mkdir(parents=True, exist_ok=True)
                TemporaryFile(dir=folder).close()
                return folder
    return None


def _users_cache() -> Path | None:
    if stated := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(stated, "nsdplang")
    with suppress(RuntimeError):
        return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "nsdplang"
    return None


@cache
def _source_digest(package: Path) -> str:
    digest = hashlib.sha256()
    for file in sorted(package.rglob("*.py")):
        if b"nsdplang.jit" in (source := file.read_bytes()):
            digest.update(source)
    return digest.hexdigest()[:16]
