"""Everything that is written for others to read: text, JSON, spreadsheets, figures, reports and models."""
