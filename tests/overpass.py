"""A stand-in for an Overpass server, on this machine."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

from tests.files.samples import extract


@contextmanager
def stand_in():
    """As documented, the query comes in the form field `data`. Set `answer` to the status and body to give."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.queries += parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"]
            server.may_answer.wait(20)
            self.send_response(server.answer[0])
            for name, value in server.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(server.answer[1])

        def do_GET(self):
            server.fetched.append(self.path)
            self.send_response(200 if self.path == "/api/status" else 404)
            self.end_headers()
            self.wfile.write(server.status.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.queries, server.fetched, server.answer = [], [], (200, extract())
        server.headers, server.status = {}, ""
        server.may_answer = threading.Event()
        server.may_answer.set()
        server.handle_error = lambda *_: None  # a client that gave up
        server.url = f"http://127.0.0.1:{server.server_port}/api/interpreter"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.may_answer.set()
        server.shutdown()
