"""Cases, how they are loaded and run, and the project file that holds them."""
