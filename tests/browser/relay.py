"""A network between the browser and a server of the tests, which can be cut."""

import socket
from contextlib import suppress
from threading import Semaphore, Thread


class Relay:
    def __init__(self, port):
        self._target = ("localhost", port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._open = []
        self.url = f"http://localhost:{self._listener.getsockname()[1]}"
        self.is_up = True
        self._refusals = Semaphore(0)
        Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.cut()
        _close(self._listener)

    def cut(self):
        """End every connection, and take no more until `is_up` is set."""
        self.is_up = False
        while self._open:
            _close(self._open.pop())

    def wait_for_refusals(self, count, timeout):
        """Wait until the browser has tried so many times in vain to come back."""
        assert all(self._refusals.acquire(timeout=timeout) for _ in range(count))

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if not self.is_up:
                    near.close()
                    self._refusals.release()
                    continue
                far = socket.create_connection(self._target)
                self._open += [near, far]
                for ends in ((near, far), (far, near)):
                    Thread(target=_pass_on, args=ends, daemon=True).start()


def _pass_on(source, target):
    with suppress(OSError):
        while data := source.recv(65536):
            target.sendall(data)
    _close(target)


def _close(end):
    with suppress(OSError), end:
        end.shutdown(socket.SHUT_RDWR)
