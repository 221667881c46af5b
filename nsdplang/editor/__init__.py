"""The language server and the highlighter. Only `server` and `messages` import pygls and its types."""
