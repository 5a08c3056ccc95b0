"""The most profitable schedule under use limits: exact dynamic programs, and HiGHS for the rest."""
