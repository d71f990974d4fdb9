"""Results as sentences and tables, for pages, charts and exports. All text is plain."""
