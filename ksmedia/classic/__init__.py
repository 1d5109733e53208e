"""The classic camera controls, and the small property sets beside them."""
