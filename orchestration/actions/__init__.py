"""What a person asks of a project, from the command line or from Python."""
