"""The charts of a launch sequence."""
