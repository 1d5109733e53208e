"""The figures of docs/measurements.md. Each ratio's two sides are measured in turn, in one run."""
