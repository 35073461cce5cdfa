# For a cluster: 2000 × 2000 cells and a million runs. docs/clusters.md gives the cost.
limits: {events: 2.0e+14}
phase_map: {cells: [2000, 2000], rows_per_job: 100, border_nodes: 401}
escape: {runs: 1000000, runs_per_job: 50000}
perturbation: {runs: 1000000, runs_per_job: 100000}
spectrum: {runs: 1000000, runs_per_job: 50000}
