"""Product-like EUTs, solved by the installed nec2c. They make tests/data/products."""
