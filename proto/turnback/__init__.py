"""The gRPC contract of Turnback."""
