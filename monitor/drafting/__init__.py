"""Drafting a method and a configuration from chromatograms that are known to be good."""
