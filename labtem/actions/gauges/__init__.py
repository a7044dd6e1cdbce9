"""The ways to know how much power, or field, the cell has: one file each."""
