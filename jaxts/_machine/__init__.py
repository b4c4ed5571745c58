"""What this machine offers, and whether its devices give the CPU's results."""
