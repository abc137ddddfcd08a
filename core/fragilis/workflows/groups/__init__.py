"""The small groups of options that workflows are composed of."""
