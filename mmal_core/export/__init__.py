"""Results as files: workbooks, CSV and printed reports."""
