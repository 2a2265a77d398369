"""What both models do with a scheme: its supply, its rules, its figures, and changes to it."""
