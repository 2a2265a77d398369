"""Results and evaluations, laid out for a terminal."""
