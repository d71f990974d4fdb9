"""The stored format of scenarios, and where they are kept: files, links and the store."""
