"""ULR Portal. This module stays free of imports so that the file commands start quickly."""
