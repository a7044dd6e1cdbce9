"""Radiated emission: power, moments, pattern and the margin to a limit."""
