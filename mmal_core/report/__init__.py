"""Results in words and tables, for the dashboard and for the HTML report. All text is plain."""
