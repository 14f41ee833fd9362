"""`verify`: every published figure, recomputed."""
