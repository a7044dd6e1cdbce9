"""Names the clocks behind a spectrum's lines."""
