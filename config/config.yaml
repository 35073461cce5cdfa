# The settings of the workflow. Edit this file and run it again; only what has changed is recomputed.
# config/README.md describes every key. Values are marked "paper" if they are from arXiv:1104.5449,
# or "ours"; docs/choices.md gives our reasons. Amounts are numbers of cells, and one unit of time
# is the mean life of an effector cell.

# ---- The keys that most people edit ----

# The model's parameters, all from the paper. Figures 5 and 10 use the second set, and all others the first.
#   s: sites on an antigen-presenting cell      a: the number of those cells
#   q_e, q_r: how strongly effectors and regulators bind      m_e, m_r: their death rates
#   omega_e, omega_r: only scale the axes, as e = E/omega_e, r = R/omega_r and τ = t/omega_e
# The division rates psi_e and psi_r differ from figure to figure, and are in the sections below.
parameter_sets:
  map: {s: 3, a: 1000, q_e: 1.0e-3, q_r: 5.0e-4, m_e: 1, m_r: 0.1, omega_e: 1000, omega_r: 2000}
  fluctuation: {s: 3, a: 1000, q_e: 1.0e-5, q_r: 5.0e-4, m_e: 1, m_r: 1, omega_e: 1000, omega_r: 2000}

scenario: null # give a name to keep these results apart, in results/<name>/
seed: 1 # ours; another seed gives other random numbers

# A variant in place of the paper's model: a file, or a shipped name such as thymus or bound_cells.
model: null
model_parameters: {} # values for its further parameters, such as {sigma_r: 0.5}

# Settings to show side by side with `snakemake compare`. config/phase_iv.yaml is an example.
scenarios: {} # such as {paper: {}, slow-r: {parameter_sets: {map: {m_r: 0.05}}}}
sweep: {} # such as {m_r: [0.05, 0.1, 0.2], s: [2, 3, 5]}

# ---- How the workflow runs ----

method: uniformized # or direct; both are exact, and the first is quicker

# The division rates below were chosen for the paper's model. With other parameters or another model
# they are moved to where each figure makes sense, and a figure that cannot be made is skipped.
# docs/parameters.md gives the rule.
follow_model: true

# Work past these estimates is refused before it starts.
limits:
  events: 1.0e+13 # simulated births and deaths in one experiment; about 8 core-hours
  memory_mb: 1000 # in one job
  jobs: 20000 # in one experiment

figures:
  dpi: 200 # of the PNG files

# ---- One section for each experiment ----

# Figures 3 and 8: which states are stable at each pair of division rates.
phase_map:
  enabled: true
  parameter_set: map # paper
  psi_r: [0, 4] # ours, like the rest: this window shows all five phases
  psi_e: [0, 20]
  cells: [400, 400]
  rows_per_job: 200
  border_nodes: 161
  cycle_cells: 50
  settle: 1000

phase_map_wide:
  enabled: true
  parameter_set: map # paper
  psi_r: [0, 22] # ours, like the rest: this window shows where phase IV closes
  psi_e: [0, 100]
  cells: [400, 400]
  rows_per_job: 200
  border_nodes: 161
  cycle_cells: 50
  settle: 1000

# The arrows in those figures, which show the effect of more antigen-presenting cells.
rays:
  enabled: true
  parameter_set: map # paper
  paths: # ours; the paper names only the phases that they join
    - {psi_r: 1.0, psi_e: 5.5, factor: 2.5, figure: 3} # III to I
    - {psi_r: 1.25, psi_e: 5.0, factor: 2.8, figure: 3} # II to IV
    - {psi_r: 3.0, psi_e: 12.0, factor: 7.0, figure: 8} # IV to II
  points: 201 # ours

# Figures 4 and 6: a clone whose cells rise and fall in a cycle.
cycle:
  enabled: true
  parameter_set: map # paper
  psi_r: 2.2 # paper
  psi_e: 11.0 # paper
  displacement: 0.25 # ours, like the rest
  t_end: 400
  samples: 4001
  settle: 3000

# Figure 5: one simulated clone in each of three phases.
sample_runs:
  enabled: true
  parameter_set: fluctuation # paper
  points: # paper
    - {psi_r: 185.6, psi_e: 78.0}
    - {psi_r: 4.0, psi_e: 110.0}
    - {psi_r: 185.6, psi_e: 198.0}
  initial_e: 1000 # ours, like the rest
  initial_r: 500
  t_end: 150
  samples: 1501

# Figure 7: a tolerant clone that starts to respond by chance.
escape:
  enabled: true
  parameter_set: map # paper
  psi_r: 1.17 # paper
  psi_e: 8.29 # paper
  runs: 1000 # ours, like the rest
  runs_per_job: 1000
  horizon: 5000
  bin_width: 50
  aftermath: 100
  samples: 3001

# Figure 9: repeated depletions, called kicks.
perturbation:
  enabled: true
  parameter_set: map # paper
  psi_r: 1.0 # ours, like the rest: in phase III, and tolerant when left alone
  psi_e: 5.5
  keep: 0.8 # our reading of the paper's reduction by "80 percent"
  sweeps:
    - {duration: 100, kicks: [2, 4, 5, 6, 7, 8, 10]}
    - {duration: 200, kicks: [6, 7, 8, 9, 10, 11, 12]}
    - {duration: 400, kicks: [10, 12, 14, 16, 18, 20]}
  runs: 1000
  runs_per_job: 1000
  threshold_limit: 64

# Figure 10: the rhythm of a tolerant clone's fluctuations.
spectrum:
  enabled: true
  parameter_set: fluctuation # paper
  psi_r: 185.6 # paper
  psi_e: 198.0 # paper
  runs: 6000 # paper
  runs_per_job: 2000 # ours, like the rest
  burn_in: 25 # five relaxation times
  interval: 0.1
  samples: 2048
  omega_max: 3

# The rest goes beyond the paper's figures, so every value is ours. `snakemake paper` skips it.

# What more antigen-presenting cells do to a clone.
bifurcation:
  enabled: true
  parameter_set: map
  paths: # as in `rays`
    - {psi_r: 1.0, psi_e: 5.5, factor: 2.5}
    - {psi_r: 1.25, psi_e: 5.0, factor: 2.8}
    - {psi_r: 3.0, psi_e: 12.0, factor: 7.0}
  points: 181
  settle: 4000
  simulated_points: 13
  burn_in: 50
  window: 150
  samples: 601
  runs: 128
  runs_per_job: 128

# A wave in the number of antigen-presenting cells.
forcing:
  enabled: true
  parameter_set: map
  psi_r: 1.17 # in phase III, near its border with I
  psi_e: 7.5
  duration: 600
  omegas: [0.02, 0.05, 0.08, 0.11, 0.14, 0.2, 0.3, 0.5]
  amplitudes: [0.03, 0.06, 0.12]
  mean_field_points: 40
  runs: 128
  runs_per_job: 128

# Figure 9 with much stronger depletions.
strong_kicks:
  enabled: true
  parameter_set: map
  psi_r: 1.25 # in the part of III that recovers from one such kick; see kick_map
  psi_e: 6.3
  keep: 0.2 # the literal reading of "80 percent"
  sweeps:
    - {duration: 100, kicks: [0, 1, 2, 3, 4, 16, 200, 500]}
    - {duration: 200, kicks: [0, 1, 2, 3, 4, 16, 400, 1000]}
    - {duration: 400, kicks: [0, 1, 2, 3, 4, 16, 800, 2000]}
  runs: 128
  runs_per_job: 128
  threshold_limit: 64

# Where in phase III the curve of Figure 9 appears.
kick_map:
  enabled: true
  parameter_set: map
  psi_r: [0, 4] # the cells cover the part of this window that holds phase III
  psi_e: [0, 20]
  cells: [26, 26]
  rows_per_job: 13
  keeps: [0.8, 0.2]
  duration: 200
  threshold_limit: 40
  runs: 16

# Claims that name no point, judged over whole phases. Parameter points and corners are [psi_r, psi_e].
regions:
  enabled: true
  parameter_set: map
  near: [4, 20]
  wide: [22, 100]
  scan_cells: 200
  theory_places: 300
  places: 16
  runs: 32
  horizon: 500
  long_horizon: 2000
  ray_end: [21, 84] # of the ray in Figure 8
  amplitude: 0.12
  forcing_duration: 300
  cycle: [2.2, 11] # paper
  cycle_duration: 300
  many_runs: 128
  sizes: [0.1, 1, 10]
  size_horizon: 200
  size_runs: 8
  keeps: [0.8, 0.2]
  kicks: 2000
  kick_duration: 20

# A test of the paper's approximation that only free cells count. These three make extra_bound_cells.
bound_cells:
  enabled: true
  parameter_set: map
  psi_r: [0, 4]
  psi_e: [0, 20]
  wide_psi_r: [0, 22]
  wide_psi_e: [0, 100]
  map_cells: 120
  scan_cells: 30
  settle: 1000
  site_factors: [0.01, 0.03, 0.1, 0.3, 1, 3]
  lifetime_factors: [1, 2, 5]

bound_escape:
  enabled: true
  parameter_set: map
  psi_r: 1.17 # of Figure 7
  psi_e: 8.29
  horizon: 1000
  runs: 128
  runs_per_job: 128

bound_spectrum:
  enabled: true
  parameter_set: fluctuation
  psi_r: 185.6 # of Figure 10
  psi_e: 198.0
  runs: 256
  runs_per_job: 256
  burn_in: 50
  interval: 0.2
  samples: 1024
  omega_max: 2

# Many different clones. No distribution and no rate of the thymus is measured: all are an illustration.
repertoire:
  enabled: true
  parameter_set: map
  clones: 100000
  clones_per_job: 25000
  clones_file: null # your own table, with the columns psi_r, psi_e and size
  # Mostly tolerant. The sizes 0.04 to 4 are about 100 to 10,000 cells.
  distribution: {psi_r: [0.8, 3], psi_e: [3, 9], size: [0.04, 4], size_exponent: 2}
  # Nearer to the bistable phase III.
  second_distribution: {psi_r: [0.8, 1.4], psi_e: [4, 8], size: [0.04, 4], size_exponent: 2}
  horizon: 200
  sigma_e: 0
  sigma_r: 0
  scan_clones: 1000
  strengths: [0.001, 0.01, 0.1, 1, 10]
  ratios: [0.1, 1, 10]
  keep: 0.1
  small_size: 0.1

# These two make extra_therapy.
therapy:
  enabled: true
  parameter_set: map
  psi_r: 1.0 # in phase III, as in Figure 9
  psi_e: 5.5
  sizes: [1, 0.1]
  doses: [0.3, 0.45, 0.55, 0.7, 1, 1.5, 2, 2.5, 3, 4, 6]
  keep: 0.1
  horizon: 200
  follow_up: 2000
  runs: 64
  runs_per_job: 64

waking:
  enabled: true
  parameter_set: map
  psi_r: 1.17 # in phase III, as in `forcing`
  psi_e: 7.5
  amplitudes: [0.06, 0.12, 0.24]
  frequencies: [0.33, 1, 3]
  duration: 200
  rest: 100
  runs: 64
  runs_per_job: 64
  bystanders: 1500
  bystanders_per_job: 1500
  # As in `repertoire`.
  distribution: {psi_r: [0.8, 3], psi_e: [3, 9], size: [0.04, 4], size_exponent: 2}
  second_distribution: {psi_r: [0.8, 1.4], psi_e: [4, 8], size: [0.04, 4], size_exponent: 2}

# The tolerant zone that the paper's Figure 8 has inside phase IV.
island:
  enabled: true
  parameter_set: map
  psi_r: [0, 6] # this window holds the whole island
  psi_e: [0, 24]
  cells: [240, 240]
  rows_per_job: 240
  border_nodes: 81
  places: 12
  ray_points: 7
  horizon: 500
  runs: 128
  runs_per_job: 128

# How long a clone keeps both kinds of cell, against its size.
lifetimes:
  enabled: true
  parameter_set: map
  points:
    - {psi_r: 2.0, psi_e: 7.0} # II
    - {psi_r: 1.0, psi_e: 5.5} # III, as in Figure 9
    - {psi_r: 1.17, psi_e: 8.29} # III, as in Figure 7
    - {psi_r: 3.0, psi_e: 13.0} # IV
  sizes: [0.03, 0.05, 0.1, 0.2, 0.4, 1, 3]
  horizon: 12000
  probe_runs: 8
  runs: 128
  runs_per_job: 128
  exact_sizes: [0.03, 0.05, 0.1, 0.2, 0.4, 1]
  extrapolated_size: 3
  tolerance: 1.0e-6
  max_states: 1.0e+7
  max_factored_states: 400000

# The same over the whole map. Only `snakemake exact` makes it.
lifetime_map:
  enabled: true
  parameter_set: map
  psi_r: [0, 4]
  psi_e: [0, 20]
  cells: [26, 24]
  cells_per_job: 13
  size: 0.2
  esa_cells: 160
  border_rows: 20
  tolerance: 1.0e-4
  max_states: 1.0e+7
  max_factored_states: 400000

# What becomes of simulated clones all over the map.
fate_map:
  enabled: true
  parameter_set: map
  psi_r: [0, 4]
  psi_e: [0, 20]
  cells: [28, 28]
  rows_per_job: 7
  sizes: [1, 0.1]
  horizon: 500
  esa_cells: 160
  runs: 32
  runs_per_job: 32

# Where the equations have a stable cycle.
cycle_map:
  enabled: true
  parameter_set: map
  psi_r: [0, 4]
  psi_e: [0, 20]
  cells: [100, 100]
  rows_per_job: 50
  settle: 2000

# Small calculations that each test one statement of the paper.
controls:
  enabled: true
  parameter_set: map
  psi_r: 1.17
  psi_e: 8.29
  sizes: [1, 10, 100, 1000, 10000]
  scan_psi_r: [0, 22]
  scan_psi_e: [0, 100]
  scan_cells: 90

# A very wide search for the phases that a model has at all.
atlas:
  enabled: true
  parameter_set: null # that of phase_map
  reach: 1000

# Any model of your own: `snakemake own`. config/brusselator.yaml is an example.
own_model:
  file: null
  parameters: {}
  scale: null # molecules per unit of amount, for a file that is not in counts
  initial: {}

own_map:
  enabled: true
  x: null # such as {parameter: a, range: [0.2, 2]}
  y: null
  cells: [200, 200]
  rows_per_job: 100

own_runs:
  enabled: true
  runs: 5
  t_end: 100
  samples: 1001

own_spectrum:
  enabled: true
  species: null
  runs: 1000
  runs_per_job: 500
  burn_in: 25
  interval: 0.1
  samples: 2048
  omega_max: 3
