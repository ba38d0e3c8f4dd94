"""A warm process that local jobs are forked from.

Loading numba and the kernels takes over a second, and most jobs compute for less. The server loads them once.
"""

import atexit
import gc
import marshal
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from thetaset.api.compiling import is_ready
from thetaset.runtime.budget import end_with_parent
from thetaset.store.records import Record


def compile_kernels(parts: Sequence[str], threads: int) -> None:
    """Compile what is missing, with progress on the terminal. If that fails, each job does it for itself."""
    if not all(map(is_ready, parts)):
        command = [sys.executable, "-P", "-m", "thetaset", "compile", *parts, "--threads", str(threads)]
        subprocess.run(command, stdout=subprocess.DEVNULL)


def start_server(kernels: Sequence[str], threads: int) -> None:
    """Start a server for the jobs of this process. It ends when this process does."""
    folder = tempfile.mkdtemp(prefix="thetaset-")  # only its owner can enter it
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    pools = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), str(threads))
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:  # jobs can do without a server
        listener.bind(f"{folder}/socket")
        listener.listen()
        kept = [listener.fileno()]
        command = [sys.executable, "-P", "-m", __name__, *map(str, kept), *kernels]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=kept, env=os.environ | pools)
        atexit.register(server.wait)
        atexit.register(server.kill)
        os.environ["THETASET_SERVER"] = f"{folder}/socket"


def _serve(listener: socket.socket, kernels: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    import h5py  # noqa: F401

    from thetaset.pipeline.jobs import main, steps

    Record({})  # looks up the commit and the versions, once
    # Standard input is a pipe from Snakemake. It becomes readable when Snakemake ends, even by a kill.
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection, suppress(EOFError):  # a job may be killed while it asks
            streams = socket.recv_fds(connection, 1, 3)[1]
            arguments, folder, environment = marshal.load(connection.makefile("rb"))
            if arguments[0] in steps.STEPS:
                with suppress(Exception):  # whatever is wrong shows again in the job
                    main.load_kernels(kernels)
            gc.freeze()  # or each child would copy the pages that the collector visits
            if not os.fork():
                try:
                    listener.close()
                    os.chdir(folder)
                    os.environ.update(environment)
                    for own, given in enumerate(streams):
                        os.dup2(given, own)
                    end_with_parent(partial(connection.recv, 1))  # which returns when the command is killed
                    connection.sendall(b"%d" % main.main(arguments))
                finally:
                    os._exit(0)
            for stream in streams:
                os.close(stream)
            if arguments[0] == "collect":  # the report's jobs come next, and share their imports
                with suppress(Exception):
                    import thetaset.report.outputs  # noqa: F401
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
