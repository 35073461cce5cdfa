"""The explorer: a web page in which a reader can push a clone, made from the model and its map."""
