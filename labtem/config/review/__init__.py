"""Holds the facts of a bench and a sequence against each other.

None of this is an error of parsing, since a stored run must open whatever its files say.
"""
