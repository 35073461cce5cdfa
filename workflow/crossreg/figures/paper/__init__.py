"""The paper's ten figures."""
