"""Jobs that survive any restart: how they are stored, queued, run and watched."""
