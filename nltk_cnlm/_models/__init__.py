"""Open models: the one type for them all, its kinds, and opening a file as one."""
