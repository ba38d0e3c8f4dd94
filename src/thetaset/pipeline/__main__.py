"""The command that every rule runs. It is not a public interface.

It hands its arguments, environment and streams to the server, if there is one, and waits for the exit status.
Without a server, as on a cluster node, it does the same work itself. Most jobs compute for less time than
Python takes to start, so rules run this file by its path and with `python -S`.
"""

import marshal
import os
import socket
import sys

if __name__ == "__main__":
    with socket.socket(socket.AF_UNIX) as connection:
        if "THETASET_SERVER" in os.environ and connection.connect_ex(os.environ["THETASET_SERVER"]) == 0:
            socket.send_fds(connection, [b"\0"], [0, 1, 2])
            connection.sendall(marshal.dumps((sys.argv[1:], os.getcwd(), dict(os.environ))))  # noqa: PTH109
            os._exit(int(connection.recv(8) or 1))
    if sys.flags.no_site:
        os.execv(sys.executable, [sys.executable, "-P", "-m", "thetaset.pipeline", *sys.argv[1:]])
    from thetaset.pipeline.jobs.main import main

    sys.exit(main(sys.argv[1:]))
