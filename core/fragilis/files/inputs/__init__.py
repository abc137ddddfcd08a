"""What the readers return: rows that the user can edit, and the value of the model that they make."""
