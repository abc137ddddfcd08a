"""IDA curves."""
