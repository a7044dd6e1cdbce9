"""Gets readings from a bench: positioning, prompts, retries and the safe state."""
