"""Files in and out.

Reading has five stages, each a subpackage: `decode`, `find`, `identify`, `parse` and `assemble`.
"""

from mmal_core.io.options import ReadOptions
from mmal_core.io.reader import Reading, read_instance, read_path
from mmal_core.io.writer import write_instance

__all__ = ["ReadOptions", "Reading", "read_instance", "read_path", "write_instance"]
