"""Verification of the field's uniformity and TEM purity."""
