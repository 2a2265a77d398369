"""The diagrams, fields and tables that screens are made of."""
