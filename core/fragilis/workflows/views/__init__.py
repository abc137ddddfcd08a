"""Tables, headline and figure descriptions, derived from a result."""
