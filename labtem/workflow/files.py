"""Analyses files saved by hand."""

from labtem.procedures.emission.saved_files import analyse_files

__all__ = ["analyse_files"]
