"""A mail server on loopback, which keeps what it is sent."""

import socketserver
import threading
from contextlib import contextmanager
from email import message_from_bytes, policy

UNKNOWN = "unknown@bank.example"


@contextmanager
def smtp_server(port):
    """Yields the list of mails received. It refuses mail for `UNKNOWN`."""
    received = []

    class Session(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    received.append(
                        message_from_bytes(b"".join(iter(self.rfile.readline, b".\r\n")), policy=policy.default)
                    )
                self.wfile.write(b"550 no such user\r\n" if UNKNOWN.encode() in line else b"250 ok\r\n")

    class Server(socketserver.ThreadingTCPServer):
        allow_reuse_address = daemon_threads = True

    with Server(("127.0.0.1", port), Session) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield received
        finally:
            server.shutdown()
