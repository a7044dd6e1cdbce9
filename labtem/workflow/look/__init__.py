"""The live look: sweeping on with no run, for someone who watches."""
