"""Makes models, by training one on text or by mixing several."""
