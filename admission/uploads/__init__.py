"""The kinds of upload that admission takes."""
