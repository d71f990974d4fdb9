"""The child process: a job comes in on standard input, and messages go out as lines of JSON."""

import json
import os
import pickle
import sys
from threading import Thread
from typing import Any

from mmal_core.solvers.cbc.child import Kind


def main() -> None:
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # CBC prints even when asked not to.

    def send(kind: Kind, content: Any) -> None:
        print(json.dumps([kind, content]), file=channel, flush=True)

    try:
        search = pickle.load(sys.stdin.buffer).search(send)
        # Only after the imports: on Windows, loading a library waits for a read in progress.
        Thread(target=_end_with_parent, daemon=True).start()
        search()
    except (ImportError, OSError):  # Their texts hold paths, which no page may show.
        send("note", "CBC failed to load on this computer. Use the auto solver.")
    except Exception as error:
        send("note", f"CBC failed, so this is the best that was found until then. {error!r}")
    send("end", None)


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    main()
