"""Runs a command with $HUBGATE set to a hubgate that has done its imports already.

Start-up is most of a small review. Each call is still a process of its own, forked from this one.

usage: warm.py COMMAND...
"""

import json
import os
import shlex
import socket
import sys


def call(address: str, words: list[str]) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [json.dumps(words).encode()], [1, 2])
        # A process that died sends nothing.
        return int(server.recv(8) or 70)


def answer(client: socket.socket) -> None:
    from validator.cli import main

    words, streams, *_ = socket.recv_fds(client, 2**16, 2)
    for stream, number in zip(streams, (1, 2), strict=True):
        os.dup2(stream, number)
    try:
        main(json.loads(words))
    except SystemExit as stop:
        sys.stdout.flush()
        client.sendall(b"%d" % stop.code)


def serve(command: list[str]) -> int:
    import importlib
    import socketserver
    import subprocess
    import tempfile

    for name in ("validator.cli", "validator.review.offline", "jsonschema", "pyarrow.parquet"):
        importlib.import_module(name)

    class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
        timeout = 0.2

    with (
        tempfile.TemporaryDirectory() as folder,
        Server(f"{folder}/socket", lambda client, *_: answer(client)) as server,
    ):
        caller = shlex.join([sys.executable, "-IS", __file__, "--call", f"{folder}/socket"])
        process = subprocess.Popen(command, env=os.environ | {"HUBGATE": caller})
        while process.poll() is None:
            server.handle_request()
            server.collect_children()
    return process.returncode


if __name__ == "__main__":
    sys.exit(call(sys.argv[2], sys.argv[3:]) if sys.argv[1] == "--call" else serve(sys.argv[1:]))
