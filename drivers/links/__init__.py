"""Serial ports and VISA resources, shared by the sources and controls that use them."""
