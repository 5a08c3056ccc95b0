"""The most profitable schedule under use limits. Two exact fast paths, and HiGHS for the rest."""
