"""The branch and bound that proves a scheme good. docs/proof.md argues each bound."""
