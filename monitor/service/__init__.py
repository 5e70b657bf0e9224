"""The running service: all that reads a clock, starts a thread or acts on the world."""
