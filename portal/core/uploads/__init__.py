"""The one way in for table files: upload, preview, commit. A `Kind` says what a file holds."""
