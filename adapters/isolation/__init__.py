"""Another package's adapter, in a process of its own, so that it can neither hang nor end a run."""
