# The Brusselator in a volume V. Its fixed point, X = a V and Y = b V / a, is stable for b < 1 + a^2.
name: Brusselator
species:
  X: floor(a * V + 1/2)
  Y: floor(b * V / a + 1/2)
parameters: {a: 1, b: 1.5, V: 1000}
reactions:
  - {name: supply, equation: 0 -> X, mass_action: a * V}
  - {name: decay, equation: X -> 0, mass_action: 1}
  - {name: conversion, equation: X -> Y, mass_action: b}
  # X^2 in place of X (X - 1) keeps the textbook's mean field.
  - {name: autocatalysis, equation: 2 X + Y -> 3 X, rate: 1 / V^2 * X^2 * Y}
