"""What a planner has opened, planned and edited. Nothing here knows of a browser."""
