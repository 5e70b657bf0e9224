"""System suitability. Pure: injections and a method in, readings and checks out."""
