"""Sequence and bench files, as validated and frozen models."""
