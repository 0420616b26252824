"""Python's end of the pipes to the jar, which all calls share.

A frame is a call's number, a length, and that many bytes of MessagePack. An empty one hangs up.
The jar cuts its values into frames anywhere. Each frame to the jar has one message.
"""

import queue
import struct
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, BinaryIO

import msgpack

_HEADER = struct.Struct(">ii")
_PAGE_BYTES = 2**18
_NODE = 1  # the extension type, as in Pack.java


class HungUpError(Exception):
    """The caller's transaction has ended, or been terminated."""


@dataclass(frozen=True)
class NodeReference:
    element_id: str


@dataclass(frozen=True)
class OtherValue:
    """A date, a duration, a point or a relationship, of which only the text is needed."""

    text: str

    def __repr__(self) -> str:
        return self.text


class Channel:
    """The frames of one call."""

    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.hung_up = threading.Event()
        self._write = write
        self._incoming: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._values = msgpack.Unpacker(ext_hook=_from_extension, max_buffer_size=0)

    def deliver(self, frame: bytes) -> None:
        if not frame:
            self.hung_up.set()
        self._incoming.put(frame)

    def receive(self) -> Any:
        while not self.hung_up.is_set():
            try:
                return self._values.unpack()
            except msgpack.OutOfData:
                self._values.feed(self._incoming.get())
        raise HungUpError

    def send(self, *message: Any) -> None:
        self._write(msgpack.packb(message, default=_as_extension))

    def ask(self, *message: Any) -> Any:
        self.send(*message)
        return self.receive()

    def send_rows(self, columns: list[str], shared: list[Any], rows: Iterable[Any]) -> None:
        """Send pages as the jar asks for them, in the form that Page.java describes."""
        pack, page = msgpack.Packer().pack, bytearray()
        for row in rows:
            if len(page) >= _PAGE_BYTES:
                self._write(pack(["rows", columns, shared, False]) + page)
                page.clear()
                self.receive()
            page += pack(row)
        self._write(pack(["rows", columns, shared, True]) + page)


def serve(incoming: BinaryIO, outgoing: BinaryIO, answer: Callable[[Channel], None]) -> None:
    """Answer each call on a thread of its own, until the server closes the pipe."""
    channels: dict[int, Channel] = {}
    writing = threading.Lock()

    def opened(number: int) -> Channel:
        def write(frame: bytes) -> None:
            with writing:
                outgoing.write(_HEADER.pack(number, len(frame)) + frame)
                outgoing.flush()

        channel = channels[number] = Channel(write)
        threading.Thread(target=answer, args=(channel,), daemon=True).start()
        return channel

    while len(header := incoming.read(_HEADER.size)) == _HEADER.size:
        number, length = _HEADER.unpack(header)
        (channels.get(number) or opened(number)).deliver(incoming.read(length))
        if not length:
            del channels[number]


def _from_extension(code: int, data: bytes) -> Any:
    return (NodeReference if code == _NODE else OtherValue)(data.decode())


def _as_extension(value: Any) -> Any:
    if isinstance(value, NodeReference):
        return msgpack.ExtType(_NODE, value.element_id.encode())
    raise TypeError(f"{type(value).__name__} cannot be sent to the server")
