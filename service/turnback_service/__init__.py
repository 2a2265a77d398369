"""Everything that touches the outside: the command line, the gRPC server, files and reports."""
