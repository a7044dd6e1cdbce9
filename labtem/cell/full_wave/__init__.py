"""The cell in three dimensions, by finite elements. Only `solve` needs NGSolve.

The frame is the cell's: x across from the middle, y above the floor of the test plane, and z from
the test plane toward port `a`. Fields are RMS phasors with the time factor exp(+jωt).
"""
