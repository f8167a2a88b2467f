"""`python -m tests.offline CODE` runs CODE where Linux ends any process that makes a socket for a
network. Unlike a hook in Python, that holds for compiled libraries and for child processes too.
The modules that the Windows build leaves out cannot be imported there."""

import ctypes
import platform
import socket
import struct
import sys

from installers.windows.contents import LEFT_OUT

SOCKET_CALL = {"x86_64": 41, "aarch64": 198}.get(platform.machine())
IS_POSSIBLE = sys.platform == "linux" and SOCKET_CALL is not None


def forbid_network():
    load, if_equal, end, kill, allow = 0x20, 0x15, 0x06, 0x80000000, 0x7FFF0000
    steps = (
        (load, 0, 0, 0),  # The call's number.
        (if_equal, 0, 3, SOCKET_CALL),
        (load, 0, 0, 16),  # Its first argument.
        (if_equal, 1, 0, socket.AF_UNIX),
        (end, 0, 0, kill),
        (end, 0, 0, allow),
    )
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program, prctl = struct.pack("HP", len(steps), ctypes.addressof(code)), ctypes.CDLL(None).prctl
    no_new_privileges, seccomp, by_filter = 38, 22, 2
    assert prctl(no_new_privileges, *map(ctypes.c_ulong, (1, 0, 0, 0))) == 0
    assert prctl(seccomp, ctypes.c_ulong(by_filter), program) == 0


if __name__ in ("__main__", "__mp_main__"):  # The second is its name in a child process.
    sys.modules.update(dict.fromkeys({*LEFT_OUT} - {"ssl", "_ssl"}))  # On Linux pyarrow needs it.
if __name__ == "__main__":
    forbid_network()
    exec(sys.argv[1], {})
