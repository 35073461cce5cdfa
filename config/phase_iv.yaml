# For which s and m_r/m_e does phase IV exist? The mean field depends on nothing else, and m_e is 1.
# snakemake --cores 2 compare --configfile config/phase_iv.yaml
scenario: phase-iv
sweep:
  s: [2, 3, 4, 6]
  m_r: [0.02, 0.05, 0.1, 0.2, 0.3, 0.5]
phase_map: {cells: [200, 200], rows_per_job: 200, border_nodes: 81}
perturbation: {enabled: false}
spectrum: {enabled: false}
