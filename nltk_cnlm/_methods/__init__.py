"""Holds and checks what a user chooses before training: the method, its options and the layout."""
