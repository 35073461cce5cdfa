"""The experiments that go beyond the paper's figures."""
