"""The paper's model, in which passengers know only how often each route runs."""
