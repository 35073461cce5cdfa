"""Networks from and to files: a short YAML form, and SBML."""
