# The paper's model without its binomial approximation: the other s - 1 sites of an APC are drawn,
# without replacement, from the a s - 1 sites that are left.
name: hypergeometric occupancy
species: {E: 1000, R: 2000}
parameters: {s: 3, a: 1000, q_e: 1e-3, q_r: 5e-4, m_e: 1, m_r: 0.1, psi_r: 1.17, psi_e: 8.29}
expressions:
  sites: a * s
  free: 1 / (1 + q_e * E + q_r * R)
  bound_e: q_e * E * free
  bound_r: q_r * R * free
  # The probability that none of those sites holds an R cell: one factor for each.
  no_r: >-
    max(0, 1 - where(s > 1, sites / (sites - 1), 0) * bound_r) *
    max(0, 1 - where(s > 2, sites / (sites - 2), 0) * bound_r) *
    max(0, 1 - where(s > 3, sites / (sites - 3), 0) * bound_r) *
    max(0, 1 - where(s > 4, sites / (sites - 4), 0) * bound_r)
  no_e: >-
    max(0, 1 - where(s > 1, sites / (sites - 1), 0) * bound_e) *
    max(0, 1 - where(s > 2, sites / (sites - 2), 0) * bound_e) *
    max(0, 1 - where(s > 3, sites / (sites - 3), 0) * bound_e) *
    max(0, 1 - where(s > 4, sites / (sites - 4), 0) * bound_e)
reactions:
  - {name: E division, equation: E -> 2 E, rate: psi_e * a * bound_e * no_r}
  - {name: R division, equation: R -> 2 R, rate: psi_r * a * bound_r * (1 - no_e)}
  - {name: E death, equation: E -> 0, mass_action: m_e}
  - {name: R death, equation: R -> 0, mass_action: m_r}
# For more sites, add factors above.
require: [s >= 1, s <= 5, s == floor(s), a >= 1]
