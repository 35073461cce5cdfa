"""Reading and writing: atomic files, Parquet, strict YAML and numbers as people type them."""
