"""The verification suites. A check returns verdicts and prints nothing."""
