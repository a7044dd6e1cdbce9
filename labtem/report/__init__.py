"""Pages and plots. The terminal shows the brief parts of the same sections."""
