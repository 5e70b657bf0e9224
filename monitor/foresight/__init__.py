"""What goes beyond the limits: where a parameter is heading, and what the likely cause is. Pure."""
