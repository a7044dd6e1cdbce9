"""The nightly self-check against a reference radiator, with its history and control charts."""
