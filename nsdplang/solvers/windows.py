"""What stands in for sessions and process groups on Windows."""

import ctypes
from ctypes import c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from typing import Any

# CREATE_NEW_PROCESS_GROUP turns Ctrl-C off. CREATE_NO_WINDOW gives a hidden console, which Ctrl-Break misses too.
OUT_OF_REACH = 0x00000200 | 0x08000000

_EXTENDED_LIMIT_INFORMATION = 9
_KILL_ON_JOB_CLOSE = 0x2000


class _BasicLimits(ctypes.Structure):
    """JOBOBJECT_BASIC_LIMIT_INFORMATION"""

    _fields_ = (
        ("time_limits", c_int64 * 2),
        ("flags", c_uint32),
        ("working_set_limits", c_size_t * 2),
        ("process_limit", c_uint32),
        ("affinity", c_size_t),
        ("priority_classes", c_uint32 * 2),
    )


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION"""

    _fields_ = (("basic", _BasicLimits), ("io_counters", c_uint64 * 6), ("memory_limits", c_size_t * 4))


def end_programs_with_this_process() -> None:
    """Join a job that kills its members when its one handle closes, which it does however this process ends.

    The programs that this process starts are members too. If the system refuses, they only lack this safeguard.
    """
    kernel: Any = getattr(ctypes, "WinDLL")("kernel32")  # noqa: B009 (the type stubs have it on Windows only)
    kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = c_void_p
    job, limits = c_void_p(kernel.CreateJobObjectW(None, None)), _Limits(_BasicLimits(flags=_KILL_ON_JOB_CLOSE))
    if kernel.SetInformationJobObject(job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)):
        kernel.AssignProcessToJobObject(job, c_void_p(kernel.GetCurrentProcess()))
