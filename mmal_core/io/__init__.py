"""Lines in and out of files.

`reader` reads in five stages, each a subpackage: `decode` turns bytes into sheets, `find` finds
their tables, `identify` gives each column a role, `parse` reads single cells, and `assemble` builds
the line. All of them record faults, and what they used or left out, in one `Log`.
"""

from mmal_core.io.options import ReadOptions
from mmal_core.io.reader import Reading, read_instance, read_path
from mmal_core.io.writer import write_instance

__all__ = ["ReadOptions", "Reading", "read_instance", "read_path", "write_instance"]
