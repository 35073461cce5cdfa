# The same jobs as config.yaml, small enough for a smoke test. The figures are coarse and noisy.
phase_map: {cells: [40, 40], rows_per_job: 20, border_nodes: 41}
phase_map_wide: {cells: [40, 40], rows_per_job: 40, border_nodes: 41}
rays: {points: 21}
cycle: {t_end: 150, samples: 601}
sample_runs: {t_end: 60, samples: 301}
escape: {runs: 32, samples: 501}
perturbation:
  sweeps:
    - {duration: 50, kicks: [2, 6]}
    - {duration: 100, kicks: [6]}
    - {duration: 200, kicks: [10]}
  runs: 32
spectrum: {runs: 96, runs_per_job: 48, samples: 1024}
