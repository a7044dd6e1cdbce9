"""The survey of an empty cell on a VNA."""
