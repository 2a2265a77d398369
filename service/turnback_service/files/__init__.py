"""Problem, scheme and result files: messages in protobuf's JSON form."""
