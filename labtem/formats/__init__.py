"""Other people's files, in and out. All input passes through `text` and `table`."""
