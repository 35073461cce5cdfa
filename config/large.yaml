# For a cluster: 2000 × 2000 cells and a million runs. docs/clusters.md gives the cost.
limits: {events: 2.0e+14, memory_mb: 8000}
phase_map: {cells: [2000, 2000], rows_per_job: 100, border_nodes: 401}
escape: {runs: 1000000, runs_per_job: 50000}
perturbation: {runs: 1000000, runs_per_job: 100000}
spectrum: {runs: 1000000, runs_per_job: 50000}
# The target `exact`, at the paper's clone size.
lifetime_map: {size: 1, cells: [40, 40], cells_per_job: 4, border_rows: 20, max_states: 1.0e+8}
