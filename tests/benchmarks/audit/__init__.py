"""Random simulated tests, each judged again by an oracle that shares no code with labtem."""
