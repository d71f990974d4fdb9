"""`python -m mmal_core` is the `mmal` command."""

from mmal_core.cli import main

if __name__ == "__main__":
    main()
