"""Models of every kind behind one type; and recipes, training and export for our own."""
