"""All that touches an instrument: export formats, live sources, controls and the simulator."""
