"""The Run screen's side of the server."""
