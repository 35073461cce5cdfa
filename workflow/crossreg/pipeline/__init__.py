"""What the Snakemake rules are made of: the config, the plan of jobs, and the jobs themselves."""
