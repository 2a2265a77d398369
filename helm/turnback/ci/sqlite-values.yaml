# The default install: one pod, SQLite and a generated token.
{}
