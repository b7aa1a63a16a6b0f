"""Makes models: trains one on text, or mixes several."""
