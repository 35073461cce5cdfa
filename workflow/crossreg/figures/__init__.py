"""Tables in, a matplotlib figure out. Each figure is a module with a function `draw`."""
