"""Users' files: decoded in one place, and written so that a failure loses nothing."""
