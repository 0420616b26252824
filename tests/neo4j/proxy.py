"""A relay in front of the test server, to act at the very moment of a commit."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit

COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # The whole Bolt message.


class Proxy:
    def __init__(self, uri):
        self._target = (urlsplit(uri).hostname, urlsplit(uri).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = []
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        self.bytes_received = 0
        self.at_commit(None)

    def at_commit(self, number, action=None, deliver=True):
        """Call `action` at the n-th commit from now, which the server gets only if `deliver`."""
        self.commits, self.fired = 0, False
        self._number, self._action, self._deliver = number, action, deliver

    def cut(self):
        """Drop every connection."""
        while self._sockets:
            _close(self._sockets.pop())

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        _close(self._listener)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                try:
                    server = socket.create_connection(self._target)
                except OSError:
                    _close(client)
                    continue
                for end in (client, server):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._sockets.append(end)
                gate = threading.Lock()
                for relay in (self._requests, self._answers):
                    threading.Thread(target=relay, args=(client, server, gate), daemon=True).start()

    def _requests(self, client, server, gate):
        with suppress(OSError):
            while data := client.recv(65536):
                self.commits += data == COMMIT
                if data != COMMIT or self.commits != self._number:
                    server.sendall(data)
                    continue
                with gate:  # The answer waits until the action is over.
                    self.fired = True
                    if self._deliver:
                        server.sendall(data)
                    self._action()
        _close(server)

    def _answers(self, client, server, gate):
        with suppress(OSError):
            while data := server.recv(65536):
                self.bytes_received += len(data)
                with gate:
                    client.sendall(data)
        _close(client)


def _close(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
