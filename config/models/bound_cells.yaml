# The paper's model, with E and R as all cells of a kind: the free ones and those bound to an APC.
# Binding is fast and conserves cells. The four rates are the paper's, of the free cells.
name: bound cells
species: {E: 2453, R: 3489}
parameters:
  s: 3
  a: 1000
  q_e: 1e-3
  q_r: 5e-4
  m_e: 1
  m_r: 0.1
  psi_r: 1.17
  psi_e: 8.29
expressions:
  # While all sites are empty, one effector in k_e is free, and one regulator in k_r.
  k_e: 1 + a * s * q_e
  k_r: 1 + a * s * q_r
  # There are W occupied sites for each empty one, where W = q_e * free_e + q_r * free_r.
  # That makes W the largest root of W^3 + b W^2 + c W - d. The two others are at -1 or below.
  d: q_e * k_r * E + q_r * k_e * R
  c: k_e * k_r - d - q_e * E - q_r * R
  b: k_e + k_r - q_e * E - q_r * R
  # W also solves (W + b) W^2 + c W - d = 0, and whatever the parameters, h is between 3/4 of
  # W + b and all of it. So W0 is at most a third too high, and five of Newton's steps give 11 digits.
  h: (b + sqrt(b^2 - 3 * c)) / 2
  W0: (sqrt(c^2 + 4 * h * d) - c) / (2 * h)
  W1: ((2 * W0 + b) * W0^2 + d) / ((3 * W0 + 2 * b) * W0 + c)
  W2: ((2 * W1 + b) * W1^2 + d) / ((3 * W1 + 2 * b) * W1 + c)
  W3: ((2 * W2 + b) * W2^2 + d) / ((3 * W2 + 2 * b) * W2 + c)
  W4: ((2 * W3 + b) * W3^2 + d) / ((3 * W3 + 2 * b) * W3 + c)
  W: ((2 * W4 + b) * W4^2 + d) / ((3 * W4 + 2 * b) * W4 + c)
  free_e: (1 + W) * (E / (W + k_e))
  free_r: (1 + W) * (R / (W + k_r))
  # The fractions of APC sites that hold an E cell and that hold an R cell.
  bound_e: q_e * (E / (W + k_e))
  bound_r: q_r * (R / (W + k_r))
reactions:
  - name: E division
    equation: E -> 2 E
    rate: psi_e * a * bound_e * (1 - bound_r)^(s - 1)
  - name: R division
    equation: R -> 2 R
    rate: psi_r * a * bound_r * (1 - (1 - bound_e)^(s - 1))
  - {name: E death, equation: E -> 0, rate: m_e * free_e}
  - {name: R death, equation: R -> 0, rate: m_r * free_r}
require: [s >= 1, s == floor(s)]
