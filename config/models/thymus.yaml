# The paper's model, with new cells of both kinds from the thymus. With both rates at 0 it is the paper's.
name: thymus
species: {E: 1000, R: 2000}
parameters:
  s: 3
  a: 1000
  q_e: 1e-3
  q_r: 5e-4
  m_e: 1
  m_r: 0.1
  psi_r: 1.17
  psi_e: 8.29
  # New cells of this clone per unit time. They are an illustration, not measured values.
  sigma_e: 0.05
  sigma_r: 0.05
expressions:
  # The fractions of APC sites that are free, that hold an E cell and that hold an R cell.
  free: 1 / (1 + q_e * E + q_r * R)
  bound_e: q_e * E * free
  bound_r: q_r * R * free
reactions:
  - name: E division
    equation: E -> 2 E
    rate: psi_e * a * bound_e * (1 - bound_r)^(s - 1)
  - name: R division
    equation: R -> 2 R
    rate: psi_r * a * bound_r * (1 - (1 - bound_e)^(s - 1))
  - {name: E death, equation: E -> 0, mass_action: m_e}
  - {name: R death, equation: R -> 0, mass_action: m_r}
  - {name: E from the thymus, equation: 0 -> E, mass_action: sigma_e}
  - {name: R from the thymus, equation: 0 -> R, mass_action: sigma_r}
require: [s >= 1, s == floor(s), sigma_e >= 0, sigma_r >= 0]
