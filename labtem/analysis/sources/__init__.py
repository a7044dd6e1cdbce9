"""Standard fields without a TEM cell (TN 1319, appendix A).

Each source has `e0`, its RMS field in V/m per √W of net power, and `outside`, which gives the cause
if its formula does not hold at a frequency. Metres and hertz throughout.
"""
