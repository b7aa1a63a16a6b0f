"""What lets other programs find us under KenLM's names, and lets us find the real ones."""
