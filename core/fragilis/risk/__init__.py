"""The failure rate's estimation uncertainty (Iervolino 2017)."""
