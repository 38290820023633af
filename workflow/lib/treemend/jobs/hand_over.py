"""Stand in for `python SCRIPT`: have the starter at an address run the script, and end as that does.

This runs as a file, without the package. It takes the sockets' C module, as the usual one would double its time.
"""

import _socket
import marshal
import os
import struct
import sys


def handed_over(address: str, script: str) -> int | None:
    """The script's exit status, or None if nothing took it."""
    connection = _socket.socket(_socket.AF_UNIX)
    try:
        connection.connect(address)
        connection.sendmsg([b"?"], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, struct.pack("3i", 0, 1, 2))])
        if not connection.recv(1):
            return None
    except OSError:
        return None
    connection.sendall(marshal.dumps((script, dict(os.environ), os.path.realpath("."), os.getpid())))
    return int(connection.recv(8) or 1)


if __name__ == "__main__":
    try:
        if (status := handed_over(*sys.argv[1:])) is None:
            os.execv(sys.executable, [sys.executable, sys.argv[2]])
    except KeyboardInterrupt:
        status = 1
    if status < 0:
        os.kill(os.getpid(), -status)
    os._exit(abs(status))
