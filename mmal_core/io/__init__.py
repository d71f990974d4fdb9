"""Files in and out."""

from mmal_core.io.reader import read_instance
from mmal_core.io.writer import write_instance

__all__ = ["read_instance", "write_instance"]
