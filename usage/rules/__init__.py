"""The rules of use, outage cards and opportunity cost, in plain Python."""
