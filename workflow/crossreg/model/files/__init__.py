"""Networks from and to files: a short YAML form, SBML and Antimony."""
