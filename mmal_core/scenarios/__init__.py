"""Scenarios as files, as links and in the store."""

from mmal_core.scenarios.files import FILE_SUFFIX, scenario_from_bytes, scenario_to_bytes

__all__ = ["FILE_SUFFIX", "scenario_from_bytes", "scenario_to_bytes"]
