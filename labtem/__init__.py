"""Instrument control and test sequencing for TEM and GTEM cells.

The public Python interface is `labtem.analysis`, `labtem.cell`, `labtem.errors` and
`labtem.workflow`; see docs/python.md.
"""

__version__ = "0.1.0"
