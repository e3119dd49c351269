"""The plumbing that any program needs: errors, files, folders, the log and processes."""
