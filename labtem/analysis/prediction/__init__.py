"""Predicts the field at a test site from a cell's readings and the EUT's size."""
