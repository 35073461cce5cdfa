"""The report: one page that holds the figures, the verdicts and where they came from."""
