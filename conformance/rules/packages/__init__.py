"""How a camera is installed: its INF, its registry values and its Device MFTs.

Only the test module imports pytest or Hypothesis, so `lint` starts without them.
"""
