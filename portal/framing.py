"""uvicorn's WebSocket protocol, with one system call for all that a member is sent in one turn of the loop."""

import asyncio
from typing import Any

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

_MOST_BYTES = 64 * 1024


class _Gathering:
    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self._held = transport, bytearray()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if not self._held:
            asyncio.get_running_loop().call_soon(self._flush)
        self._held += data
        # The transport has to see it to tell that the peer is not reading.
        if len(self._held) > _MOST_BYTES:
            self._flush()

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self) -> None:
        held, self._held = self._held, bytearray()
        if held and not self._transport.is_closing():
            self._transport.write(held)


class Protocol(WebSocketsSansIOProtocol):
    async def run_asgi(self) -> None:
        # A viewer gets one frame at a time, and would only pay for the gathering.
        if self.scope["path"] == "/ws/member/":
            self.transport = _Gathering(self.transport)  # type: ignore[assignment]
        await super().run_asgi()
