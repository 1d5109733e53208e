"""Driver packages: INF, INX and .reg files."""
