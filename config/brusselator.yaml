# snakemake --cores 2 own --configfile config/brusselator.yaml
own_model:
  file: config/models/brusselator.yaml
  parameters: {V: 500}
own_map:
  x: {parameter: a, range: [0.2, 2]}
  y: {parameter: b, range: [0.2, 5]}
own_runs: {t_end: 50}
own_spectrum: {species: X}
