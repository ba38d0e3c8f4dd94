"""What an experiment found. The claims' rules are fixed before a reference is run, and not changed after."""
