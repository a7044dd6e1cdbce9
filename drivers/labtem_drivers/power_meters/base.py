"""What all power meters share."""

SLOWEST_READING_S = 2.0
