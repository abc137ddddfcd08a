"""Scripts that make the bundled files, and checks that are run by hand."""
