"""The run file and the self-check history."""
