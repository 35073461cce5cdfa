"""The figures beyond the paper."""
