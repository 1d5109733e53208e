"""Camera profiles, V1 and V2."""
