# For a cluster: 2000 × 2000 cells and a million runs. docs/clusters.md gives the cost.
limits: {events: 2.0e+14, memory_mb: 8000}
phase_map: {cells: [2000, 2000], rows_per_job: 100, border_nodes: 401}
escape: {runs: 1000000, runs_per_job: 50000}
perturbation: {runs: 1000000, runs_per_job: 100000}
spectrum: {runs: 1000000, runs_per_job: 50000}
# The target `exact`, at the paper's clone size.
lifetime_map: {size: 1, cells: [40, 40], cells_per_job: 4, border_rows: 20, max_states: 1.0e+8}
# A million clones, and finer scans of the thymus and the treatments.
repertoire:
  clones: 1000000
  clones_per_job: 100000
  scan_clones: 50000
  strengths: [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30]
therapy:
  doses: [0.3, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.85, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.5, 4, 5, 6]
  runs: 4000
  runs_per_job: 500
waking:
  amplitudes: [0.03, 0.06, 0.09, 0.12, 0.18, 0.24, 0.36]
  runs: 2000
  runs_per_job: 500
  bystanders: 100000
  bystanders_per_job: 10000
