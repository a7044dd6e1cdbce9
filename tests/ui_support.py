"""A page with no browser behind it, which speaks to the server as the real one does."""

import http.client
import json
import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from support import edited, wait_for

QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-sync",
]


def request(url, method="GET", body=None, **headers):
    """The status, the text and the headers. The path goes out just as it is written."""
    parts = urlsplit(url)
    link = http.client.HTTPConnection(parts.netloc, timeout=60)
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    link.request(method, url.partition(parts.netloc)[2], body and json.dumps(body), named)
    reply = link.getresponse()
    try:
        return reply.status, reply.read().decode(errors="replace"), reply.headers
    finally:
        link.close()


def open_socket(url, host=None, origin=None):
    parts = urlsplit(url)
    link = socket.create_connection((parts.hostname, parts.port))
    address = f"ws://{host or parts.netloc}{parts.path}link"
    return connect(address, sock=link, origin=origin, max_size=None).__enter__()


def watched_sequence(folder, **changes):
    """Immunity, with a person to watch the EUT."""
    own = {"monitor": None, "bands": None, "frequencies": ["80 MHz", "81 MHz"], "positions": [{}]}
    own |= {"dwell": "10 min", "reaction_time": "10 ms", "threshold__range": "0 dB"}
    return edited("immunity.toml", folder, "watched.toml", **own | changes).name


class Client:
    def __init__(self, url):
        self.url, self.topics = url, {}
        self.frozen, self.in_view = False, True
        self._socket = open_socket(url)
        threading.Thread(target=self._listen, daemon=True).start()
        wait_for(lambda: "bench" in self.topics)

    def _listen(self):
        with suppress(ConnectionClosed):
            for text in self._socket:
                topic, value = json.loads(text).values()
                self.topics[topic] = value
                if topic == "ping" and not self.frozen:
                    self.send("pong", ping=value, in_view=self.in_view)

    def send(self, kind, **data):
        self._socket.send(json.dumps({"kind": kind, **data}))

    def post(self, path, **body):
        page = self.topics["bench"]["page"]
        status, text, _ = request(f"{self.url}api/{path}", "POST", body, labtem_page=page)
        return status, json.loads(text)

    def start(self, path, **body):
        self.topics.pop("run", None)
        assert self.post(path, **body) == (200, None)

    def until(self, key):
        """That part of the run's state, once it is there."""
        found = []
        wait_for(lambda: found.append((self.topics.get("run") or {}).get(key)) or found[-1])
        return found[-1]

    def answer(self, **data):
        prompt = self.until("prompt")
        self.send("answer", prompt=prompt["id"], **data or {"choice": "continue"})
        wait_for(lambda: self.topics["run"]["prompt"] != prompt)
        return prompt

    def ending(self):
        ending = self.until("ending")
        wait_for(lambda: not self.topics["bench"]["activity"])
        return ending

    def close(self):
        self._socket.close()
