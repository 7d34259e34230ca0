"""Clients that cost little, because they share the machine with the venue. They speak to loopback only."""

import asyncio
import struct
from collections.abc import Callable


class Socket(asyncio.Protocol):
    """A WebSocket that hands each text frame to `on_frame`."""

    transport: asyncio.Transport

    def __init__(self, on_frame: Callable[[bytes], None]) -> None:
        self._on_frame, self._buffer = on_frame, b""
        self._opened = asyncio.get_running_loop().create_future()

    @classmethod
    async def open(cls, port: int, path: str, on_frame: Callable[[bytes], None], key: str = "") -> "Socket":
        transport, socket = await asyncio.get_running_loop().create_connection(lambda: cls(on_frame), "127.0.0.1", port)
        socket.transport = transport
        upgrade = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
        transport.write(f"GET {path} {_head(key)}{upgrade}Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode())
        await socket._opened
        return socket

    def send(self, *messages: bytes, opcode: int = 1) -> None:
        self.transport.write(b"".join(_frame(opcode, message) for message in messages))

    def data_received(self, data: bytes) -> None:
        data, at = self._buffer + data, 0
        if not self._opened.done():
            if not data.startswith(b"HTTP/1.1 101"):
                self._opened.set_exception(ConnectionError(data.decode()))
                return
            at = data.index(b"\r\n\r\n") + 4
            self._opened.set_result(None)
        while len(data) - at >= 2:
            extra = {126: 2, 127: 8}.get(data[at + 1], 0)
            start = at + 2 + extra
            end = start + (int.from_bytes(data[at + 2 : start]) if extra else data[at + 1])
            if end > len(data):
                break
            if data[at] == 0x81:
                self._on_frame(data[start:end])
            elif data[at] == 0x89:
                self.send(data[start:end], opcode=10)
            at = end
        self._buffer = data[at:]


def _frame(opcode: int, payload: bytes) -> bytes:
    size = len(payload)
    length = bytes([0x80 | size]) if size < 126 else struct.pack("!BH", 0xFE, size) if size < 2**16 else None
    # A mask of zeros leaves the payload as it is.
    return bytes([0x80 | opcode]) + (length or struct.pack("!BQ", 0xFF, size)) + bytes(4) + payload


def _head(key: str) -> str:
    return "HTTP/1.1\r\nHost: 127.0.0.1\r\n" + (f"Authorization: Bearer {key}\r\n" if key else "")


class Http:
    """One kept-alive connection."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, key: str) -> None:
        self._reader, self.writer, self._head = reader, writer, _head(key)

    @classmethod
    async def open(cls, port: int, key: str = "") -> "Http":
        return cls(*await asyncio.open_connection("127.0.0.1", port), key)

    async def post(self, path: str, body: bytes) -> tuple[int, bytes]:
        kind = f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        self.writer.write(f"POST {path} {self._head}{kind}".encode() + body)
        head = (await self._reader.readuntil(b"\r\n\r\n")).lower()
        size = int(head.partition(b"content-length: ")[2].partition(b"\r")[0])
        return int(head[9:12]), await self._reader.readexactly(size)
