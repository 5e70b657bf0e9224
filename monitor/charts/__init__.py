"""Control charts. Pure: a chart's state and a value in, a plotted point out."""
