"""Timings and studies. Run one from the tests folder: python -m benchmarks.NAME"""
