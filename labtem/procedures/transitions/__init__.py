"""Measurement of a two-port cell's mismatched transitions."""
