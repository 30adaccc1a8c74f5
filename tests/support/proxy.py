"""A proxy on loopback, in front of a real server, that breaks the requests it is told to."""

import http.client
import json
import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit

FOREVER = float("inf")
_HOP_HEADERS = {"connection", "content-length", "host", "transfer-encoding", "accept-encoding"}


class Request(NamedTuple):
    method: str
    path: str
    headers: dict
    body: bytes


class Response(NamedTuple):
    status: int
    headers: dict
    body: bytes
    promised: int | None = None  # a content length that the body falls short of


class Proxy:
    """A fault is a function of (request, forward) that returns a response, or None to hang up."""

    def __init__(self, target, certificate=None):
        """With `certificate`, the files of one and of its key, it speaks TLS."""
        self._target = urlsplit(target)
        self._rules = []
        self._lock = threading.Lock()
        self.requests = []
        self.faults_made = 0
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.answer = self._answer
        self._server.handle_error = lambda *_: None  # clients that time out hang up
        self.url = f"{'https' if certificate else 'http'}://127.0.0.1:{self._server.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def inject(self, fault, on="/_bulk", times=1, after=0):
        """Break `times` requests whose "METHOD path" holds `on`, once `after` have passed."""
        self._rules.append({"fault": fault, "on": on, "times": times, "after": after})

    def heal(self):
        self._rules.clear()

    def seen(self, part):
        return [each for each in self.requests if part in f"{each.method} {each.path}"]

    def _answer(self, request):
        fault = None
        with self._lock:
            self.requests.append(request)
            for rule in self._rules:
                if rule["times"] and rule["on"] in f"{request.method} {request.path}":
                    if rule["after"]:
                        rule["after"] -= 1
                        continue
                    rule["times"] -= 1
                    self.faults_made += 1
                    fault = rule["fault"]
                    break
        return fault(request, self._forward) if fault else self._forward(request)

    def _forward(self, request):
        connection = http.client.HTTPConnection(
            self._target.hostname, self._target.port, timeout=60
        )
        try:
            connection.request(request.method, request.path, request.body or None, request.headers)
            reply = connection.getresponse()
            return Response(reply.status, _end_to_end(reply.headers), reply.read())
        finally:
            connection.close()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle_any(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        request = Request(self.command, self.path, _end_to_end(self.headers), body)
        response = self.server.answer(request)
        if response:
            self.send_response_only(response.status)
            for name, value in response.headers.items():
                self.send_header(name, value)
            self.send_header("content-length", response.promised or len(response.body))
            self.end_headers()
            self.wfile.write(response.body)
        if not response or response.promised:
            self.close_connection = True
            self.connection.shutdown(socket.SHUT_RDWR)

    do_GET = do_PUT = do_POST = do_DELETE = handle_any


def _end_to_end(headers):
    return {key.lower(): value for key, value in headers.items() if key.lower() not in _HOP_HEADERS}


def answering(status, body=b"<html>a gateway's page</html>", content_type="text/html"):
    return lambda request, forward: Response(status, {"content-type": content_type}, body)


def hanging_up(request, forward):
    return None


def losing_the_reply(request, forward):
    forward(request)


def cutting_the_reply_short(request, forward):
    response = forward(request)
    return response._replace(body=response.body[:10], promised=len(response.body))


def stalling(seconds):
    def fault(request, forward):
        response = forward(request)
        threading.Event().wait(seconds)
        return response

    return fault


def limiting_size(limit):
    def fault(request, forward):
        return (answering(413) if len(request.body) > limit else _passing)(request, forward)

    return fault


def first(action):
    """Do something just before the request goes through."""

    def fault(request, forward):
        action()
        return forward(request)

    return fault


def editing_the_reply(edit):
    def fault(request, forward):
        response = forward(request)
        reply = json.loads(response.body)
        edit(reply)
        return response._replace(body=json.dumps(reply).encode())

    return fault


def rejecting_items(chosen, status=429):
    """Keep from the server the documents for which `chosen(place, document)` holds."""

    def fault(request, forward):
        lines = request.body.splitlines(keepends=True)
        pairs = list(zip(lines[::2], lines[1::2], strict=True))
        rejected = [chosen(at, json.loads(source)) for at, (_, source) in enumerate(pairs)]
        body = b"".join(b"".join(pair) for pair, no in zip(pairs, rejected, strict=True) if not no)
        headers = {"content-type": "application/json", "x-elastic-product": "Elasticsearch"}
        items = iter(json.loads(forward(request._replace(body=body)).body)["items"] if body else ())
        error = {"type": "rejected_execution_exception", "reason": "the queue is full"}
        refusal = {"index": {"status": status, "error": error}}
        reply = {"errors": True, "items": [refusal if no else next(items) for no in rejected]}
        return Response(200, headers, json.dumps(reply).encode())

    return fault


def _passing(request, forward):
    return forward(request)
