"""Tests of the package readers, the static profile rules and their strategies."""
