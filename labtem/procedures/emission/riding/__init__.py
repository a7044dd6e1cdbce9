"""Phase from a self-running EUT, against a reference antenna that rides with it."""
