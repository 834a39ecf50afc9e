"""All that is true of the thin-film paper only. For a second paper, copy this folder and add it to the runner's PAPERS.

The runner reads `suites.py`, and nothing else here.
"""
