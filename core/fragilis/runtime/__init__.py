"""What the work runs on: progress, threads, and the folders of the program."""
