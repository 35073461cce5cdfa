# The same jobs as config.yaml, small enough for a smoke test. The figures are coarse and noisy.
phase_map: {cells: [40, 40], rows_per_job: 20, border_nodes: 41, cycle_cells: 10}
phase_map_wide: {cells: [40, 40], rows_per_job: 40, border_nodes: 41, cycle_cells: 10}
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
bifurcation: {points: 13, settle: 1000, simulated_points: 3, runs: 16, window: 80, samples: 161}
forcing: {duration: 150, omegas: [0.05, 0.14], amplitudes: [0.15], mean_field_points: 3, runs: 16}
strong_kicks: {sweeps: [{duration: 50, kicks: [1, 200]}], runs: 16}
kick_map: {cells: [4, 4], duration: 50, runs: 8}
regions:
  scan_cells: 40
  theory_places: 20
  places: 2
  runs: 8
  horizon: 20
  long_horizon: 40
  forcing_duration: 30
  cycle_duration: 100
  many_runs: 8
  size_horizon: 5
  kicks: 200
  kick_duration: 2
bound_cells: {map_cells: 20, scan_cells: 8, settle: 200, site_factors: [0.1, 1], lifetime_factors: [1]}
bound_escape: {horizon: 100, runs: 16}
bound_spectrum: {runs: 16, samples: 256}
repertoire:
  clones: 300
  distribution: {size: [0.03, 0.3]}
  second_distribution: {size: [0.03, 0.3]}
  horizon: 40
  scan_clones: 30
  strengths: [0.1, 1]
  ratios: [1, 10]
therapy: {doses: [0.3, 1, 6], horizon: 30, follow_up: 100, runs: 8}
waking:
  amplitudes: [0.24]
  frequencies: [1]
  duration: 40
  rest: 10
  runs: 8
  bystanders: 30
  distribution: {size: [0.03, 0.3]}
  second_distribution: {size: [0.03, 0.3]}
island: {cells: [30, 30], border_nodes: 21, places: 2, ray_points: 3, horizon: 100, runs: 16}
lifetimes:
  points: [{psi_r: 1.0, psi_e: 5.5}]
  sizes: [0.03, 0.3]
  exact_sizes: [0.02, 0.025, 0.03]
  horizon: 300
  runs: 32
lifetime_map: {cells: [6, 6], cells_per_job: 18, size: 0.03, esa_cells: 30, border_rows: 2}
fate_map: {cells: [6, 5], horizon: 50, esa_cells: 30, runs: 16}
cycle_map: {cells: [16, 16], settle: 1000}
controls: {scan_cells: 20}
