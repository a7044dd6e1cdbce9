"""A look at one position of the EUT, which gives no verdict."""
