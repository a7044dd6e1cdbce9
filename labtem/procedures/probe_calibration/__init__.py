"""Calibration of a field probe in a standard field."""
