"""The verification suites, which `catalogue.py` lists. A check returns verdicts and prints nothing."""
