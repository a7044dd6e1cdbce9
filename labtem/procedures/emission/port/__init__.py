"""Emissions judged as a voltage at the cell's port, as the IC method of IEC 61967-2 does."""
