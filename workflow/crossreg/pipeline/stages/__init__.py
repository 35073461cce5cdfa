"""The functions that rules are written with. What a stage reads and writes, its rule says."""
