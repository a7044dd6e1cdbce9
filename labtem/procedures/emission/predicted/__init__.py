"""The site prediction's part in an emission test."""
