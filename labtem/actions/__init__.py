"""What procedures share at the bench: sweep a band, read a ratio, level a field."""
