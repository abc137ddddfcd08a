"""What follows every fit: rate, loss, studies, and how they are shown."""
